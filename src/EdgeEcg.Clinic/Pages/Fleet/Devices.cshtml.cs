using System.Diagnostics.CodeAnalysis;
using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Fleet;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Pages.Fleet;

/// <summary>The fleet at a glance, and the form that adds a device.</summary>
internal sealed class DevicesModel(ClinicDb db, SiteRegister sites, DeviceRegister devices) : ListPage
{
    [FromQuery]
    public string? Find { get; set; }

    [FromQuery]
    public Guid? Site { get; set; }

    [FromQuery]
    public bool Alerted { get; set; }

    public List<Site> Sites { get; private set; } = [];

    public List<DeviceView> Devices { get; private set; } = [];

    public static string CodeNote(string code, string origin) => WithSecret(
        $"Run this on the device within {DeviceRegister.CodeLifetime.TotalHours} hours. The code works once, and "
            + "is not shown again.",
        $"edge-ecg enrol {code} --server {origin}");

    public Task<IActionResult> OnPostAsync(string? name, [FromForm] Guid? site)
    {
        Device? added = null;
        return SubmitAsync(
            async () =>
            {
                added = await devices.AddAsync(name ?? "", await sites.ChosenAsync(site));
                return CodeNote(await devices.IssueCodeAsync(added), Origin);
            },
            () => $"/devices/{added!.Id}");
    }

    [SuppressMessage("Globalization", "CA1304", Justification = "The database changes the case.")]
    [SuppressMessage("Globalization", "CA1311", Justification = "The database changes the case.")]
    [SuppressMessage("Performance", "CA1862", Justification = "The database changes the case.")]
    protected override async Task<bool> LoadAsync()
    {
        var found = db.Devices.AsNoTracking();
        found = Site is null ? found : found.Where(device => device.SiteId == Site);
        found = Names.Tidied(Find ?? "").Trim() is { Length: > 0 } words
            ? found.Where(device => device.Name.Contains(words) || device.Name.ToUpper().Contains(words.ToUpper()))
            : found;
        found = !Alerted ? found : found.Where(device => db.Alerts.Any(alert =>
            alert.DeviceId == device.Id && alert.Kind > AlertKind.UrgentRecord && alert.ResolvedAt == null));
        var part = await PartOfAsync(found.Include(device => device.Site)
            .Include(device => device.WearPeriods).ThenInclude(period => period.Patient)
            .OrderBy(device => device.Name).ThenBy(device => device.Id));
        (Sites, Devices) = (await sites.ListAsync(), part.ConvertAll(device => new DeviceView(device, Clock.UtcNow())));
        return true;
    }
}
