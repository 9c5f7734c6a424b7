using System.Globalization;
using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Fleet;
using EdgeEcg.Clinic.Patients;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Pages.Fleet;

/// <summary>A patient's thresholds, beside those that their device says it has.</summary>
internal sealed class ThresholdsModel(ClinicDb db, PatientRegister patients, AuditTrail audit) : FormPage
{
    [FromRoute]
    public Guid Id { get; set; }

    public ClinicPatient Patient { get; private set; } = null!;

    public Dictionary<string, double> Set { get; private set; } = [];

    public IReadOnlyDictionary<string, double> InForce { get; private set; } = new Dictionary<string, double>();

    [Requires(Policies.Physician)]
    public Task<IActionResult> OnPostAsync(IFormCollection form) => SubmitAsync(
        () => patients.SetLimitsAsync(Patient, AlarmLimit.All
            .Where(limit => !string.IsNullOrWhiteSpace(form[limit.Key]))
            .ToDictionary(limit => limit.Key, limit => Number(form[limit.Key]))),
        "The thresholds are saved.");

    protected override async Task<bool> LoadAsync()
    {
        if (await db.Patients.SingleOrDefaultAsync(one => one.Id == Id) is not { } patient)
        {
            return false;
        }

        var now = Clock.UtcNow();
        var periods = await db.WearPeriods.Include(one => one.Device).Where(one => one.PatientId == Id).ToListAsync();
        (Patient, Set) = (patient, PatientRegister.Limits(patient.LimitsJson));
        if (periods.Find(period => period.Covers(now)) is { } wear
            && new DeviceView(wear.Device, now).Status is { } status && status.WearId == wear.Id.ToString("N"))
        {
            InForce = status.Limits;
        }

        if (!HttpMethods.IsPost(Request.Method))
        {
            await audit.WriteAsync(AuditKind.View, "viewed thresholds", patient);
        }

        return true;
    }

    // What is no number is outside every range, and is refused as that. "1,5" must not pass for 15.
    private static double Number(string? typed) =>
        double.TryParse(typed, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : double.NaN;
}
