using EdgeEcg.Clinic.Data;

namespace EdgeEcg.Clinic.Storage;

/// <summary>Keeps records' bytes. It knows no sites: only a row that the caller could find leads to them.</summary>
internal interface IWaveformStore
{
    /// <summary>
    /// Called before the record's row is saved. The bytes are safe then, or in the row that it gives, to be saved with
    /// the record. The id may turn out to be taken by other content, which must come to no harm.
    /// </summary>
    Task<RecordContent?> PutAsync(StoredRecord record, byte[] bytes, CancellationToken cancellation);

    /// <exception cref="WaveformLostException">The bytes are lost or damaged.</exception>
    Task<byte[]> GetAsync(StoredRecord record, CancellationToken cancellation);

    /// <summary>Called before the record's row is deleted. Bytes that are gone already are no fault.</summary>
    Task DeleteAsync(StoredRecord record, CancellationToken cancellation);
}
