using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Writing;

/// <summary>A waveform in memory as a recording, without its channels that are not fitted.</summary>
internal sealed class WaveformRecording(RecordWaveform waveform, Patient patient) : IRecording
{
    private int _position;

    public double RateHz => waveform.RateHz;

    public long Length => waveform.Frames.Length;

    public IReadOnlyList<string> ChannelNames { get; } =
    [
        .. Enumerable.Range(0, Frame.Channels).Where(waveform.Montage.Fitted.Contains)
            .Select(waveform.Montage.NameOf),
    ];

    public Patient Patient => patient;

    public DateTime? Start { get; init; }

    public int Read(Span<float> microvolts)
    {
        var (count, at) = ((int)Math.Min(microvolts.Length / ChannelNames.Count, Length - _position), 0);
        foreach (var frame in waveform.Frames.AsSpan(_position, count))
        {
            foreach (var channel in waveform.Montage.Fitted)
            {
                microvolts[at++] = frame[channel];
            }
        }

        _position += count;
        return count;
    }

    public void Dispose()
    {
    }
}
