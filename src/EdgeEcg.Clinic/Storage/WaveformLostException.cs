using System.Security.Cryptography;
using EdgeEcg.Clinic.Data;

namespace EdgeEcg.Clinic.Storage;

/// <summary>A record's bytes are gone or damaged. Unlike an outage, time will not mend it.</summary>
internal sealed class WaveformLostException(string recordId)
    : IOException($"The waveform of the record {recordId} is lost or damaged in the clinic's storage.")
{
    /// <summary>The bytes, if they are those that arrived.</summary>
    public static byte[] UnlessWhole(byte[]? bytes, StoredRecord record) =>
        bytes is not null && Convert.ToHexStringLower(SHA256.HashData(bytes)) == record.Sha256
            ? bytes
            : throw new WaveformLostException(record.Id);
}
