using System.Security.Cryptography;
using EdgeEcg.Clinic.Data;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;

namespace EdgeEcg.Clinic.Storage;

/// <summary>Keeps the bytes in a table of their own, in the same transaction as their record.</summary>
internal sealed partial class DatabaseWaveformStore(ClinicDb db, ILogger<DatabaseWaveformStore> log) : IWaveformStore
{
    public Task<RecordContent?> PutAsync(StoredRecord record, byte[] bytes, CancellationToken cancellation) =>
        Task.FromResult<RecordContent?>(new() { RecordId = record.Id, Bytes = bytes });

    public async Task<byte[]> GetAsync(StoredRecord record, CancellationToken cancellation) =>
        Checked(await FindAsync(record, cancellation), record);

    /// <summary>The bytes, if they are those that arrived. A loss is logged, as callers may go on.</summary>
    public byte[] Checked(byte[]? bytes, StoredRecord record)
    {
        if (bytes is not null && Convert.ToHexStringLower(SHA256.HashData(bytes)) == record.Sha256)
        {
            return bytes;
        }

        var lost = new WaveformLostException(record.Id);
        LogLost(log, lost.Message);
        throw lost;
    }

    public Task<byte[]?> FindAsync(StoredRecord record, CancellationToken cancellation) =>
        Of(record).Select(content => content.Bytes).SingleOrDefaultAsync(cancellation);

    public Task DeleteAsync(StoredRecord record, CancellationToken cancellation) =>
        Of(record).ExecuteDeleteAsync(cancellation);

    [LoggerMessage(LogLevel.Error, "{Cause}")]
    private static partial void LogLost(ILogger log, string cause);

    private IQueryable<RecordContent> Of(StoredRecord record) =>
        db.Set<RecordContent>().Where(content => content.RecordId == record.Id);
}
