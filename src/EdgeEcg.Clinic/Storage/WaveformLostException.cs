namespace EdgeEcg.Clinic.Storage;

/// <summary>A record's bytes are gone or damaged. Unlike an outage, time will not mend it.</summary>
internal sealed class WaveformLostException(string recordId)
    : IOException($"The waveform of the record {recordId} is lost or damaged in the clinic's storage.");
