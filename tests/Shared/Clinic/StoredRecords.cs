using EdgeEcg.Clinic;
using EdgeEcg.Clinic.Records;

namespace EdgeEcg.Testing;

internal static class StoredRecords
{
    /// <summary>A record's bytes as its device sent them, or null when there is no such record.</summary>
    public static Task<byte[]?> ReadRecordAsync(
        this ClinicState state, string id, CancellationToken cancellation = default) =>
        state.UseAsync((RecordArchive archive) => archive.ReadAsync(id, cancellation));
}
