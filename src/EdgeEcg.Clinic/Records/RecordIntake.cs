using System.Security.Cryptography;
using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Fleet;
using EdgeEcg.Clinic.Live;
using EdgeEcg.Clinic.Storage;
using EdgeEcg.Formats.Flagged;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Records;

internal enum Arrival
{
    Stored,
    AlreadyStored,
    OtherContent,
    OtherDevice,
}

/// <summary>Adds rows, such as a job, that are saved with a new record or not at all. It must not query.</summary>
internal interface IIntakeStep
{
    void Add(StoredRecord record, FlaggedRecord flagged);
}

/// <summary>Stores each record once, with its patient and its alert. What it says is stored is on disk.</summary>
internal sealed class RecordIntake(
    ClinicDb db, IWaveformStore waveforms, IEnumerable<IIntakeStep> steps, IChangeSignal changes, TimeProvider clock)
{
    // Another upload may add the same patient, and then another the same alert, between the look and the save.
    private const int MostTries = 3;

    private static readonly PerModel<Func<ClinicDb, Guid, DateTime, CancellationToken, Task<Guid?>>> WearerAt =
        new(() => EF.CompileAsyncQuery((ClinicDb db, Guid deviceId, DateTime time, CancellationToken _) => db
            .WearPeriods
            .Where(period => period.DeviceId == deviceId && period.StartsAt <= time
                && (period.EndsAt == null || period.EndsAt > time))
            .Select(period => (Guid?)period.PatientId)
            .FirstOrDefault()));

    /// <exception cref="InvalidDataException">The bytes are not a record that this version can read.</exception>
    public async Task<(Arrival Arrival, StoredRecord Record)> TakeAsync(
        KnownDevice device, byte[] bytes, CancellationToken cancellation)
    {
        var flagged = FlaggedRecordCodec.Decode(bytes);
        for (var tries = 1; ; tries++)
        {
            var record = Describe(device, flagged, bytes);
            record.PatientId = await FindPatientAsync(record, flagged, cancellation);
            db.Records.Add(record);
            var alerted = record.Urgency == Urgency.Urgent && await RaiseAlertAsync(record, cancellation);
            await waveforms.PutAsync(record, bytes, cancellation);
            foreach (var step in steps)
            {
                step.Add(record, flagged);
            }

            try
            {
                // The unique index decides between resends that arrive at once, in this process or in another.
                await db.SaveChangesAsync(cancellation);
                changes.Publish(Topics.Records | Topics.Jobs | (alerted ? Topics.Alerts : 0), record.SiteId);
                return (Arrival.Stored, record);
            }
            catch (DbUpdateException)
            {
                db.ChangeTracker.Clear();
                var all = db.Records.IgnoreQueryFilters().AsNoTracking();
                if (await all.SingleOrDefaultAsync(other => other.Id == record.Id, cancellation) is { } first)
                {
                    return first.DeviceId != device.Id ? (Arrival.OtherDevice, record)
                        : (first.Sha256 == record.Sha256 ? Arrival.AlreadyStored : Arrival.OtherContent, record);
                }

                if (tries == MostTries)
                {
                    throw;
                }
            }
        }
    }

    private StoredRecord Describe(KnownDevice device, FlaggedRecord flagged, byte[] bytes) => new()
    {
        Id = flagged.Id,
        SiteId = device.SiteId,
        DeviceId = device.Id,
        IsScreening = Names.PersonId(flagged.PersonId) is not null,
        TimeUnsure = flagged.TimeUnsure,
        EpisodeId = flagged.EpisodeId,
        Sha256 = Convert.ToHexStringLower(SHA256.HashData(bytes)),
        SizeBytes = bytes.Length,
        ReceivedAt = clock.UtcNow(),
        RecordedAt = flagged.RecordedAt.UtcDateTime,
        Urgency = flagged.Urgency,
        Kind = flagged.Kind,
        Verdict = flagged.Verdict,
        Headline = Phrases.Headline(flagged),
        HeartRateBpm = flagged.Measurements.HeartRateBpm,
        DurationSeconds = flagged.Waveform.Seconds,
    };

    private async Task<Guid?> FindPatientAsync(
        StoredRecord record, FlaggedRecord flagged, CancellationToken cancellation)
    {
        if (Names.PersonId(flagged.PersonId) is not { } personId)
        {
            // No patient is better than the wrong one.
            return record.TimeUnsure ? null : await WearerAt[db](db, record.DeviceId, record.RecordedAt, cancellation);
        }

        var known = await db.Patients.Where(patient => patient.SiteId == record.SiteId && patient.PersonId == personId)
            .Select(patient => (Guid?)patient.Id).SingleOrDefaultAsync(cancellation);
        return known ?? db.Add(new ClinicPatient
        {
            SiteId = record.SiteId,
            PersonId = personId,
            Name = "",
            Sex = flagged.Sex,
            AddedAt = record.ReceivedAt,
        }).Entity.Id;
    }

    /// <summary>
    /// An episode's records of one kind share an alert until it is acknowledged. A device sends another only for a
    /// worsening, so one that comes after that must call someone again.
    /// </summary>
    private async Task<bool> RaiseAlertAsync(StoredRecord record, CancellationToken cancellation)
    {
        List<DateTime?> earlier = record.EpisodeId is null ? [] : await db.Alerts
            .Where(alert => alert.DeviceId == record.DeviceId
                && alert.Record!.EpisodeId == record.EpisodeId && alert.Record.Kind == record.Kind)
            .Select(alert => alert.AcknowledgedAt).ToListAsync(cancellation);
        if (earlier.Contains(null))
        {
            return false;
        }

        var episode = $"{record.DeviceId:N}/{record.Kind}/{record.EpisodeId ?? record.Id}";
        var cause = earlier.Count == 0 ? episode : $"{episode}/{record.Id}";

        db.Add(new Alert
        {
            SiteId = record.SiteId,
            Kind = AlertKind.UrgentRecord,
            DeviceId = record.DeviceId,
            RecordId = record.Id,
            Cause = cause,
            RaisedAt = record.ReceivedAt,
            NotifyAt = record.ReceivedAt,
        });
        return true;
    }
}
