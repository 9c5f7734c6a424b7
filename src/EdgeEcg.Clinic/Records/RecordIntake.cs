using System.Security.Cryptography;
using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Fleet;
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

/// <summary>Checks each record, and has it stored once. What it says is stored is on disk.</summary>
internal sealed class RecordIntake(ClinicDb db, IWaveformStore waveforms, RecordWriter writer, TimeProvider clock)
{
    // A record in its batch may be refused. Then another upload may add the same patient, and then another the same
    // alert, between the look and the save.
    private const int MostTries = 4;

    /// <exception cref="InvalidDataException">The bytes are not a record that this version can read.</exception>
    public async Task<(Arrival Arrival, StoredRecord Record)> TakeAsync(
        KnownDevice device, byte[] bytes, CancellationToken cancellation)
    {
        var flagged = FlaggedRecordCodec.Inspect(bytes);
        for (var tries = 1; ; tries++)
        {
            var record = Describe(device, flagged, bytes);
            var arriving = new Arriving(record, flagged, await waveforms.PutAsync(record, bytes, cancellation));
            try
            {
                // The unique index decides between resends that arrive at once, in this process or in another.
                await writer.WriteAsync(arriving, alone: tries > 1);
                return (Arrival.Stored, record);
            }
            catch (DbUpdateException)
            {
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
}
