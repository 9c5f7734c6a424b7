namespace EdgeEcg.Signals;

/// <summary>An open ECG file, with the channels and the rate that it was stored with.</summary>
public interface IRecording : IDisposable
{
    double RateHz { get; }

    /// <summary>Samples in each channel.</summary>
    long Length { get; }

    IReadOnlyList<string> ChannelNames { get; }

    Patient Patient { get; }

    /// <summary>
    /// When it began, by the recorder's own clock and in no time zone. Null when the file does not say.
    /// </summary>
    DateTime? Start => null;

    /// <summary>What the user should know of the file. Reading it may add to them.</summary>
    IReadOnlyList<string> Warnings => [];

    /// <summary>
    /// Reads the next instants, all channels of one before the next, in µV with NaN for a missing sample.
    /// Returns how many instants were read. 0 is the end.
    /// </summary>
    int Read(Span<float> microvolts);
}
