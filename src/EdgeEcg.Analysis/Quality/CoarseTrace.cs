using EdgeEcg.Signals;
using EdgeEcg.Signals.Filters;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Quality;

/// <summary>Unfiltered frames made fit to judge: without offsets or gaps, and again at 100 Hz without mains.</summary>
internal sealed class CoarseTrace : IDisposable
{
    public const int RateHz = 100;
    public const int FramesPerSample = SampleClock.RateHz / RateHz;

    // Past any converter's range, and small enough that no sum of squares overflows.
    private const float LargestMicrovolts = 2e6f;

    // Twice smoothed over 0.41 s, the baseline holds what is slower than about 1 Hz.
    private const int BaselineReach = 20;

    // The first block goes frame by frame, and so does any with a gap.
    private const int BridgedFrames = 100;

    /// <summary>The filter that takes mains away before every fifth frame is kept.</summary>
    public static readonly float[] Taps = DesignTaps();

    private readonly RentedFrames _buffer;
    private readonly int _frames;

    public CoarseTrace(ReadOnlySpan<Frame> raw)
    {
        (_frames, Length) = (raw.Length, raw.Length / FramesPerSample);
        _buffer = new RentedFrames(_frames + (3 * Length));
        var bridge = new GapBridge(SampleClock.RateHz, LargestMicrovolts);
        for (var at = 0; at < raw.Length; at += BridgedFrames)
        {
            bridge.Process(raw[at..Math.Min(raw.Length, at + BridgedFrames)], _buffer.Frames[at..]);
        }

        if (_frames < Taps.Length)
        {
            Length = 0;
            return;
        }

        Span<Eight> samples = Part(0), waves = Part(1), slopes = Part(2);
        Decimate(Fine, samples);
        Lanes.Smooth(samples, BaselineReach, slopes);
        Lanes.Smooth(slopes, BaselineReach, waves);
        Lanes.Subtract(samples, waves, waves);
        Lanes.Slope(waves, slopes);
    }

    /// <summary>How many samples there are at 100 Hz.</summary>
    public int Length { get; }

    /// <summary>Every frame, with each channel starting at 0 and held level across its gaps.</summary>
    public ReadOnlySpan<Eight> Fine => _buffer.Vectors[.._frames];

    /// <summary>At 100 Hz, 3 dB down at 18 Hz.</summary>
    public ReadOnlySpan<Eight> Samples => Part(0);

    /// <summary>The samples without their baseline.</summary>
    public ReadOnlySpan<Eight> Waves => Part(1);

    /// <summary>The waves' rise in 20 ms.</summary>
    public ReadOnlySpan<Eight> Slopes => Part(2);

    public void Dispose() => _buffer.Dispose();

    /// <summary>A sample whose taps would reach past an end is taken from the frames at that end.</summary>
    private static void Decimate(ReadOnlySpan<Eight> fine, Span<Eight> samples)
    {
        var reach = Taps.Length / 2;
        var first = (reach + FramesPerSample - 1) / FramesPerSample;
        var end = ((fine.Length - Taps.Length + reach) / FramesPerSample) + 1;
        samples[..first].Fill(Lanes.Weighted(Taps, fine));
        Decimator.Run(Taps, fine[((first * FramesPerSample) - reach)..], FramesPerSample, samples[first..end]);
        samples[end..].Fill(Lanes.Weighted(Taps, fine[^Taps.Length..]));
    }

    /// <summary>A mean over one cycle of 50 Hz, then of 60 Hz: unlike a notch it neither rings nor settles.</summary>
    private static float[] DesignTaps()
    {
        const float Edge = 0.6595f; // Eight and a third frames, with the ends weighted to put the zero at 60 Hz.
        float[] sixty = [Edge, 1, 1, 1, 1, 1, 1, 1, Edge];
        const int Fifty = SampleClock.RateHz / 50;
        return [.. Enumerable.Range(0, Fifty + sixty.Length - 1).Select(tap =>
            sixty.Where((_, i) => tap - i is >= 0 and < Fifty).Sum() / (Fifty * sixty.Sum()))];
    }

    private Span<Eight> Part(int index) => _buffer.Vectors.Slice(_frames + (index * Length), Length);
}
