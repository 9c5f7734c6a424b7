using System.Text.Json;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Formats.Status;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Reading;

/// <summary>What came from one patient in one period of wear. Without a period, all the patient's records.</summary>
internal sealed class WearHistory(
    ClinicDb db, ClinicPatient patient, IReadOnlyList<WearPeriod> periods, WearPeriod? period)
{
    /// <summary>Of a longer period, the latest summaries are shown.</summary>
    public const int MostDays = 400;

    private readonly DateTime _start = period?.StartsAt ?? DateTime.MinValue;
    private readonly DateTime _end = period?.EndsAt ?? DateTime.MaxValue;
    private readonly Guid? _deviceId = period?.DeviceId;

    public ClinicPatient Patient => patient;

    /// <summary>All of the patient's, the latest first.</summary>
    public IReadOnlyList<WearPeriod> Periods => periods;

    public WearPeriod? Period => period;

    public IQueryable<StoredEpisode> Episodes => db.Episodes.AsNoTracking().Where(episode =>
        episode.PatientId == patient.Id && episode.DeviceId == _deviceId
        && episode.StartsAt >= _start && episode.StartsAt < _end);

    public IQueryable<StoredRecord> Records => db.Records.Where(record => record.PatientId == patient.Id
        && (_deviceId == null || record.DeviceId == _deviceId)
        && record.RecordedAt >= _start && record.RecordedAt < _end);

    /// <summary>Null when the caller may see no such patient, or the period is not that patient's.</summary>
    /// <param name="periodId">Null for the latest that has begun.</param>
    public static async Task<WearHistory?> FindAsync(
        ClinicDb db, Guid patientId, Guid? periodId, DateTime now, CancellationToken cancellation)
    {
        var patient = await db.Patients.AsNoTracking().Include(one => one.Site)
            .SingleOrDefaultAsync(one => one.Id == patientId, cancellation);
        var periods = await db.WearPeriods.AsNoTracking().Include(one => one.Device)
            .Where(one => one.PatientId == patientId).OrderByDescending(one => one.StartsAt).ToListAsync(cancellation);
        var period = periods.Find(one => periodId is null ? one.StartsAt <= now : one.Id == periodId);
        return patient is null || (periodId is not null && period is null) ? null : new(db, patient, periods, period);
    }

    /// <summary>Oldest first.</summary>
    public async Task<List<DailySummary>> SummariesAsync(CancellationToken cancellation)
    {
        var days = await db.Days.AsNoTracking()
            .Where(day => day.PatientId == patient.Id && day.DeviceId == _deviceId)
            .Where(day => day.MiddleAt >= _start && day.MiddleAt < _end)
            .OrderByDescending(day => day.StartsAt).Take(MostDays).ToListAsync(cancellation);
        return [.. days.Select(day => day.Summary()).Reverse()];
    }

    /// <summary>What the device has held back since its last summary, if its last word was about this period.</summary>
    public IReadOnlyDictionary<string, int> HeldBackLately() =>
        period?.Device.StatusJson is { } json
        && JsonSerializer.Deserialize(json, StatusJson.Default.DeviceStatus) is { } status
        && Guid.TryParse(status.WearId, out var wearId) && wearId == period.Id
            ? status.HeldBack
            : new Dictionary<string, int>();
}
