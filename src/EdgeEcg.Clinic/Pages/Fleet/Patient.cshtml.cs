using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Fleet;
using EdgeEcg.Clinic.Patients;
using EdgeEcg.Signals;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Pages.Fleet;

/// <summary>One patient: who they are, what they wear, and their export and erasure.</summary>
internal sealed class PatientModel(
    ClinicDb db, PatientRegister patients, DeviceRegister devices, WearRegister wear, PatientFile file,
    AuditTrail audit) : FormPage
{
    public const string EraseWord = "erase";

    private const int MostSuggested = 200;

    [FromRoute]
    public Guid Id { get; set; }

    public ClinicPatient Patient { get; private set; } = null!;

    public List<(WearPeriod Period, DeviceView View)> Periods { get; private set; } = [];

    public List<string> FreeDevices { get; private set; } = [];

    public int Records { get; private set; }

    public Task<IActionResult> OnPostChangeAsync(string? name, string? personId, DateOnly? birthDate, Sex sex) =>
        SubmitAsync(() => patients.ChangeAsync(Patient, new(name, personId, birthDate, sex)), "The details are saved.");

    public Task<IActionResult> OnPostAssignAsync(string? device, DateTime? from, DateTime? until) => SubmitAsync(
        async () => await wear.AssignAsync(
            await devices.FindAsync(device ?? "", Patient.Site)
                ?? throw new ClinicException($"The patient's site has no device named '{device}'."),
            Patient,
            Utc(from) ?? ThisSecond(),
            Utc(until)),
        "The device is assigned.");

    [Requires(Policies.Administrator)]
    public async Task<IActionResult> OnPostExportAsync(CancellationToken cancellation)
    {
        if (!await LoadAsync())
        {
            return NotFound();
        }

        // ZipArchive still ends each entry with a write that blocks.
        HttpContext.Features.GetRequiredFeature<IHttpBodyControlFeature>().AllowSynchronousIO = true;
        Response.ContentType = "application/zip";
        Response.Headers.ContentDisposition = $"attachment; filename=patient-{Id}.zip";
        await file.ExportAsync(Patient, Response.Body, cancellation);
        return new EmptyResult();
    }

    [Requires(Policies.Administrator)]
    public Task<IActionResult> OnPostEraseAsync(string? confirm) => SubmitAsync(
        () => EraseWord.Equals(confirm?.Trim(), StringComparison.OrdinalIgnoreCase)
            ? file.EraseAsync(Patient)
            : throw new ClinicException($"Nothing was erased. To erase the patient, type “{EraseWord}”."),
        () => "/patients");

    protected override async Task<bool> LoadAsync()
    {
        if (await db.Patients.Include(one => one.Site).SingleOrDefaultAsync(one => one.Id == Id) is not { } patient)
        {
            return false;
        }

        var now = Clock.UtcNow();
        var periods = await db.WearPeriods.Include(period => period.Device).Where(period => period.PatientId == Id)
            .OrderByDescending(period => period.StartsAt).ToListAsync();
        (Patient, Periods) = (patient, periods.ConvertAll(period => (period, new DeviceView(period.Device, now))));
        Records = await db.Records.CountAsync(record => record.PatientId == Id);
        FreeDevices = await db.Devices
            .Where(device => device.SiteId == patient.SiteId && device.RevokedAt == null
                && !device.WearPeriods.Any(period => period.EndsAt == null || period.EndsAt > now))
            .Select(device => device.Name).OrderBy(name => name).Take(MostSuggested).ToListAsync();
        if (!HttpMethods.IsPost(Request.Method))
        {
            await audit.WriteAsync(AuditKind.View, "viewed a patient", patient);
        }

        return true;
    }
}
