using System.Text.Json;
using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Patients;

/// <summary>Who a patient is. Either the name or the ID may be missing.</summary>
internal sealed record PatientDetails(
    string? Name, string? PersonId = null, DateOnly? BirthDate = null, Sex Sex = default);

/// <summary>A site's patients and their thresholds.</summary>
internal sealed class PatientRegister(ClinicDb db, AuditTrail audit, TimeProvider clock)
{
    /// <summary>The thresholds that were set for a patient, by <see cref="AlarmLimit.Key"/>.</summary>
    public static Dictionary<string, double> Limits(string? json) =>
        json is null ? [] : JsonSerializer.Deserialize<Dictionary<string, double>>(json)!;

    /// <summary>Patients with these words in their name, in any case, or with this ID.</summary>
    public static IQueryable<ClinicPatient> Search(IQueryable<ClinicPatient> patients, string? words) =>
        Names.PersonId(words) is { } key
            ? patients.Where(patient => patient.SearchName.Contains(key) || patient.PersonId == key)
            : patients;

    public async Task<ClinicPatient> AddAsync(Site site, PatientDetails details)
    {
        var patient = new ClinicPatient { SiteId = site.Id, Name = "", AddedAt = clock.UtcNow() };
        await ApplyAsync(patient, details);
        await audit.WriteAsync(AuditKind.Change, "added a patient", db.Add(patient).Entity);
        return patient;
    }

    public async Task ChangeAsync(ClinicPatient patient, PatientDetails details)
    {
        await ApplyAsync(patient, details);
        await audit.WriteAsync(AuditKind.Change, "changed a patient's details", patient);
    }

    /// <param name="limits">By key. One that is left out is the device's own again.</param>
    public Task SetLimitsAsync(ClinicPatient patient, IReadOnlyDictionary<string, double> limits)
    {
        foreach (var (key, value) in limits)
        {
            var limit = AlarmLimit.All.FirstOrDefault(known => known.Key == key)
                ?? throw ClinicException.WrongUsage($"There is no threshold '{key}'.");
            if (!(value >= limit.Least && value <= limit.Most))
            {
                throw ClinicException.WrongUsage(
                    $"“{limit.Label}” must be {limit.Least} to {limit.Most} {limit.Unit}.");
            }
        }

        var before = Limits(patient.LimitsJson);
        var changed = before.Except(limits).Concat(limits.Except(before)).Select(pair => pair.Key).Distinct()
            .Select(key => limits.TryGetValue(key, out var value) ? $"{key} {value}" : $"{key} unset");
        patient.LimitsJson = limits.Count == 0 ? null : JsonSerializer.Serialize(limits);
        return audit.WriteAsync(
            AuditKind.Change, $"set thresholds: {string.Join(", ", changed.DefaultIfEmpty("no change"))}", patient);
    }

    private async Task ApplyAsync(ClinicPatient patient, PatientDetails details)
    {
        var personId = Names.PersonId(details.PersonId);
        var name = personId is not null && string.IsNullOrWhiteSpace(details.Name) ? "" : Names.Checked(details.Name);

        // Tomorrow is today somewhere.
        var latest = DateOnly.FromDateTime(clock.UtcNow()).AddDays(1);
        var mistake = details switch
        {
            _ when personId?.Length > FlaggedRecordLimits.LongestPersonId =>
                $"An ID may have {FlaggedRecordLimits.LongestPersonId} characters.",
            { BirthDate: { } born } when born > latest || born < latest.AddYears(-FlaggedRecordLimits.OldestYears) =>
                "The date of birth is in the future, or too long ago.",
            _ when !Enum.IsDefined(details.Sex) => "Choose a sex from the list.",
            _ when personId is not null && await db.Patients.AnyAsync(other =>
                other.SiteId == patient.SiteId && other.PersonId == personId && other.Id != patient.Id) =>
                "Another patient of this site has that ID.",
            _ => null,
        };
        if (mistake is not null)
        {
            throw ClinicException.WrongUsage(mistake);
        }

        (patient.Name, patient.PersonId) = (name, personId);
        (patient.BirthDate, patient.Sex) = (details.BirthDate, details.Sex);
    }
}
