using System.Net.Mime;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Reading;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Pages;

/// <summary>Where physicians and the device agree, and the same readings as a set to train on.</summary>
internal sealed class AgreementModel(ClinicDb db, TrainingExport export, AuditTrail audit, TimeProvider clock)
    : PageModel
{
    public static IReadOnlyList<(int Days, string Name)> Periods { get; } =
        [(30, "The last 30 days"), (90, "The last 90 days"), (365, "The last year"), (0, "All time")];

    [FromQuery]
    public int Days { get; set; } = 90;

    [FromQuery]
    public Guid? Site { get; set; }

    public List<Site> Sites { get; private set; } = [];

    public Agreement Agreement { get; private set; } = null!;

    public int Exportable { get; private set; }

    private IQueryable<StoredReading> Readings
    {
        get
        {
            var since = Days == 0 ? DateTime.UnixEpoch : clock.UtcNow().AddDays(-Days);
            var readings = db.StandingReadings().Where(reading => reading.SignedAt >= since);
            return Site is { } site ? readings.Where(reading => reading.SiteId == site) : readings;
        }
    }

    public async Task<IActionResult> OnGetAsync(CancellationToken cancellation)
    {
        if (await CheckAsync(cancellation) is { } refusal)
        {
            return refusal;
        }

        Agreement = await Agreement.OfAsync(Readings, cancellation);
        await audit.WriteAsync(AuditKind.View, "viewed the agreement", Request.Path.Value);
        return Page();
    }

    public async Task<IActionResult> OnGetExportAsync(CancellationToken cancellation)
    {
        if (await CheckAsync(cancellation) is { } refusal)
        {
            return refusal;
        }

        await audit.WriteAsync(
            AuditKind.Export,
            $"exported signed readings without identities: {Exportable}",
            Sites.Find(site => site.Id == Site) ?? (object?)Request.Path.Value);
        Response.ContentType = MediaTypeNames.Application.Zip;
        Response.Headers.ContentDisposition = "attachment; filename=readings.zip";
        await Response.StartAsync(cancellation);
        await export.WriteAsync(Readings, Response.BodyWriter.AsStream(leaveOpen: true), cancellation);
        return new EmptyResult();
    }

    private async Task<IActionResult?> CheckAsync(CancellationToken cancellation)
    {
        if (!ModelState.IsValid || !Periods.Any(period => period.Days == Days))
        {
            return BadRequest();
        }

        Sites = await db.Sites.AsNoTracking().OrderBy(site => site.Name).ToListAsync(cancellation);
        Exportable = await TrainingExport.Usable(Readings).CountAsync(cancellation);
        return Site is null || Sites.Exists(site => site.Id == Site) ? null : NotFound();
    }
}
