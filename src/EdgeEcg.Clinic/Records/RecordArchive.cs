using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Storage;
using EdgeEcg.Formats.Flagged;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Records;

/// <summary>Records, the last to arrive first.</summary>
/// <param name="NextBefore">What to ask for to get the older ones; null when there are none.</param>
internal sealed record RecordPage(IReadOnlyList<RecordSummary> Records, long? NextBefore);

/// <summary>Finds stored records.</summary>
internal sealed class RecordArchive(ClinicDb db, IWaveformStore waveforms, TimeProvider clock)
{
    /// <summary>Pages by order of arrival, so that new records neither shift nor repeat old ones.</summary>
    public async Task<RecordPage> ListAsync(Urgency? urgency, long? before, int limit, CancellationToken cancellation)
    {
        var records = db.Records.AsNoTracking().Include(record => record.Device)
            .Where(record => urgency == null || record.Urgency == urgency)
            .Where(record => before == null || record.Sequence < before);
        var found = await records.OrderByDescending(r => r.Sequence).Take(limit + 1).ToListAsync(cancellation);
        return new([.. found.Take(limit).Select(Summarize)], found.Count > limit ? found[limit - 1].Sequence : null);
    }

    public Task<int> CountUnopenedAsync(Urgency urgency, CancellationToken cancellation) =>
        db.Records.CountAsync(record => record.Urgency == urgency && record.OpenedAt == null, cancellation);

    public async Task<RecordSummary?> FindAsync(string id, CancellationToken cancellation) =>
        await WithId(id).Include(record => record.Device).SingleOrDefaultAsync(cancellation) is { } found
            ? Summarize(found)
            : null;

    public async Task<byte[]?> ReadAsync(string id, CancellationToken cancellation) =>
        await WithId(id).SingleOrDefaultAsync(cancellation) is { } record
            ? await waveforms.GetAsync(record, cancellation)
            : null;

    public Task MarkOpenedAsync(string id, CancellationToken cancellation)
    {
        var now = clock.GetUtcNow().UtcDateTime;
        return WithId(id).Where(record => record.OpenedAt == null)
            .ExecuteUpdateAsync(update => update.SetProperty(record => record.OpenedAt, now), cancellation);
    }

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

    private IQueryable<StoredRecord> WithId(string id) => db.Records.AsNoTracking().Where(record => record.Id == id);
}
