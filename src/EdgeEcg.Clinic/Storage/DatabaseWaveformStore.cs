using EdgeEcg.Clinic.Data;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Storage;

/// <summary>Keeps the bytes in a table of their own, in the same transaction as their record.</summary>
internal sealed class DatabaseWaveformStore(ClinicDb db) : IWaveformStore
{
    public Task<RecordContent?> PutAsync(StoredRecord record, byte[] bytes, CancellationToken cancellation) =>
        Task.FromResult<RecordContent?>(new() { RecordId = record.Id, Bytes = bytes });

    public async Task<byte[]> GetAsync(StoredRecord record, CancellationToken cancellation) =>
        WaveformLostException.UnlessWhole(await FindAsync(record, cancellation), record);

    public Task<byte[]?> FindAsync(StoredRecord record, CancellationToken cancellation) =>
        Of(record).Select(content => content.Bytes).SingleOrDefaultAsync(cancellation);

    public Task DeleteAsync(StoredRecord record, CancellationToken cancellation) =>
        Of(record).ExecuteDeleteAsync(cancellation);

    private IQueryable<RecordContent> Of(StoredRecord record) =>
        db.Set<RecordContent>().Where(content => content.RecordId == record.Id);
}
