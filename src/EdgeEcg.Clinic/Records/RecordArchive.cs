using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Storage;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Records;

/// <summary>Records, the last to arrive first.</summary>
/// <param name="NextBefore">What to ask for to get the older ones; null when there are none.</param>
internal sealed record RecordPage(IReadOnlyList<RecordSummary> Records, long? NextBefore);

/// <summary>Finds stored records.</summary>
internal sealed class RecordArchive(ClinicDb db, IWaveformStore waveforms)
{
    /// <summary>Pages by order of arrival, so that new records neither shift nor repeat old ones.</summary>
    public async Task<RecordPage> ListAsync(long? before, int limit, CancellationToken cancellation)
    {
        var records = db.Records.AsNoTracking().Include(record => record.Device)
            .Where(record => before == null || record.Sequence < before);
        var found = await records.OrderByDescending(r => r.Sequence).Take(limit + 1).ToListAsync(cancellation);
        return new([.. found.Take(limit).Select(Summarize)], found.Count > limit ? found[limit - 1].Sequence : null);
    }

    public async Task<byte[]?> ReadAsync(string id, CancellationToken cancellation) =>
        await db.Records.AsNoTracking().SingleOrDefaultAsync(one => one.Id == id, cancellation) is { } record
            ? await waveforms.GetAsync(record, cancellation)
            : null;

    private static RecordSummary Summarize(StoredRecord record) => new(
        record.Id,
        record.Device.Name,
        record.Urgency,
        record.Kind,
        record.Verdict,
        record.Headline,
        record.HeartRateBpm is { } bpm ? Math.Round(bpm) : null,
        record.DurationSeconds,
        record.RecordedAt,
        record.ReceivedAt,
        record.OpenedAt,
        record.SizeBytes,
        record.Sha256,
        record.PatientId);
}
