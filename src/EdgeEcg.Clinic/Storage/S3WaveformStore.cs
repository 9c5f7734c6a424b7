using EdgeEcg.Clinic.Data;
using Microsoft.Extensions.Logging;

namespace EdgeEcg.Clinic.Storage;

/// <summary>
/// Keeps the bytes in a bucket. The database takes them while the bucket fails, so that no urgent record waits for it,
/// and keeps those from before there was one.
/// </summary>
internal sealed partial class S3WaveformStore(
    Bucket bucket, DatabaseWaveformStore database, ILogger<S3WaveformStore> log) : IWaveformStore
{
    /// <summary>With the hash in it, other content that is sent under a taken id overwrites nothing.</summary>
    public static string KeyOf(string id, string sha256) => $"{FolderOf(id)}{sha256}.eecg";

    public async Task<RecordContent?> PutAsync(StoredRecord record, byte[] bytes, CancellationToken cancellation)
    {
        try
        {
            if (!bucket.IsResting)
            {
                await bucket.PutAsync(KeyOf(record.Id, record.Sha256), bytes, cancellation);
                return null;
            }
        }
        catch (BucketException fault)
        {
            LogFailed(log, fault.Message);
        }

        return await database.PutAsync(record, bytes, cancellation);
    }

    public async Task<byte[]> GetAsync(StoredRecord record, CancellationToken cancellation) =>
        database.Checked(
            await database.FindAsync(record, cancellation)
            ?? await bucket.GetAsync(KeyOf(record.Id, record.Sha256), cancellation),
            record);

    public async Task DeleteAsync(StoredRecord record, CancellationToken cancellation)
    {
        await bucket.DeleteAllAsync(FolderOf(record.Id), cancellation);
        await database.DeleteAsync(record, cancellation);
    }

    private static string FolderOf(string id) => $"records/{id}/";

    [LoggerMessage(LogLevel.Warning, "Waveforms go to the database for now. {Cause}")]
    private static partial void LogFailed(ILogger log, string cause);
}
