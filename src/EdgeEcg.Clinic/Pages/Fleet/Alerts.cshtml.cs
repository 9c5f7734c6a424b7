using EdgeEcg.Clinic.Alerts;
using EdgeEcg.Clinic.Data;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Pages.Fleet;

/// <summary>The alerts that wait, the gravest and then the oldest first, and the latest that do not.</summary>
internal sealed class AlertsModel(ClinicDb db, AlertDesk desk) : ListPage
{
    private const int Latest = 50;

    public int WaitingCount { get; private set; }

    public List<Alert> Waiting { get; private set; } = [];

    public List<Alert> Lasting { get; private set; } = [];

    public List<Alert> Earlier { get; private set; } = [];

    public bool SeveralSites { get; private set; }

    public async Task<IActionResult> OnPostAsync(Guid alert) =>
        await db.Alerts.AsNoTracking().SingleOrDefaultAsync(one => one.Id == alert) switch
        {
            null => NotFound(),
            var found when !desk.MayAcknowledge(found) => Forbid(),
            var found => await SubmitAsync(() => desk.AcknowledgeAsync(found), "The alert is acknowledged."),
        };

    protected override async Task<bool> LoadAsync()
    {
        var newest = db.Alerts.OrderByDescending(alert => alert.RaisedAt).ThenBy(alert => alert.Id);
        WaitingCount = await desk.Waiting.CountAsync();
        Waiting = await PartOfAsync(Shown(desk.Waiting.OrderBy(a => a.Kind).ThenBy(a => a.RaisedAt).ThenBy(a => a.Id)));
        Lasting = await Shown(newest.Where(alert => alert.Kind > AlertKind.UrgentRecord && alert.ResolvedAt == null
            && alert.AcknowledgedAt != null)).Take(Latest).ToListAsync();
        Earlier = await Shown(newest.Where(alert => alert.ResolvedAt != null
            || (alert.Kind == AlertKind.UrgentRecord && alert.AcknowledgedAt != null))).Take(Latest).ToListAsync();
        SeveralSites = await db.Sites.CountAsync() > 1;
        return true;
    }

    private static IQueryable<Alert> Shown(IQueryable<Alert> alerts) => alerts.AsNoTracking()
        .Include(alert => alert.Site).Include(alert => alert.AcknowledgedBy).Include(alert => alert.Record!.Patient)
        .Include(alert => alert.Device.WearPeriods).ThenInclude(period => period.Patient);
}
