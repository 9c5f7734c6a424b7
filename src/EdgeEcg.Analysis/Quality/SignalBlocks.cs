using System.Runtime.Intrinsics;
using EdgeEcg.Signals;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Quality;

/// <summary>Each tenth of a second of a trace, measured. That holds whole cycles of both 50 and 60 Hz.</summary>
internal sealed class SignalBlocks
{
    public const int PerSecond = 10;
    public const int Frames = SampleClock.RateHz / PerSecond;
    public const int Samples = CoarseTrace.RateHz / PerSecond;

    // A frame less the mean of those 6 ms either side keeps muscle noise and mains, and little of the ECG.
    private const int RoughnessReach = 3;

    private static readonly Tone[] MainsTones = [new(50), new(60)];

    public SignalBlocks(CoarseTrace trace, ReadOnlySpan<Frame> raw)
    {
        Count = trace.Length / Samples;
        (Missing, Low, High, Level) = (new Eight[Count], new Eight[Count], new Eight[Count], new Eight[Count]);
        (SmoothLow, SmoothHigh) = (new Eight[Count], new Eight[Count]);
        (Mains, Muscle) = (new Eight[Count], new Eight[Count]);
        Span<Eight> rough = stackalloc Eight[Frames];
        for (var block = 0; block < Count; block++)
        {
            (Low[block], High[block]) = Lanes.Extremes(trace.Fine.Slice(block * Frames, Frames));
            (SmoothLow[block], SmoothHigh[block]) = Lanes.Extremes(trace.Samples.Slice(block * Samples, Samples));
            Level[block] = Lanes.Mean(trace.Samples.Slice(block * Samples, Samples));
            Missing[block] = CountMissing(raw.Slice(block * Frames, Frames));
            (Mains[block], Muscle[block]) = Roughness(trace.Fine, block * Frames, rough);
        }
    }

    public int Count { get; }

    /// <summary>How many frames are missing.</summary>
    public Eight[] Missing { get; }

    public Eight[] Low { get; }

    public Eight[] High { get; }

    /// <summary>The extremes without mains and muscle noise.</summary>
    public Eight[] SmoothLow { get; }

    public Eight[] SmoothHigh { get; }

    public Eight[] Level { get; }

    /// <summary>The peak amplitude at 50 or 60 Hz.</summary>
    public Eight[] Mains { get; }

    /// <summary>The RMS of what else lies above about 30 Hz.</summary>
    public Eight[] Muscle { get; }

    /// <summary>How many of the frames each channel lacks.</summary>
    public static Eight CountMissing(ReadOnlySpan<Frame> raw)
    {
        // A comparison that holds is −1.
        var present = Vector256<int>.Zero;
        foreach (var frame in raw)
        {
            present += Vector256.IsFinite(frame.Microvolts).AsInt32();
        }

        return Vector256.ConvertToSingle(present + Vector256.Create(raw.Length));
    }

    private static (Eight Mains, Eight Muscle) Roughness(ReadOnlySpan<Eight> fine, int start, Span<Eight> rough)
    {
        var first = Math.Clamp(start - RoughnessReach, 0, fine.Length - Frames - (2 * RoughnessReach));
        var before = fine.Slice(first, rough.Length);
        var middle = fine.Slice(first + RoughnessReach, rough.Length);
        var after = fine.Slice(first + (2 * RoughnessReach), rough.Length);
        for (var i = 0; i < rough.Length; i++)
        {
            rough[i] = middle[i] - ((before[i] + after[i]) * 0.5f);
        }

        var (mains, power) = (Eight.Zero, Lanes.Dot(rough, rough) / Frames);
        foreach (var tone in MainsTones)
        {
            var (real, imaginary) = (Lanes.Weighted(tone.Cosine, rough), Lanes.Weighted(tone.Sine, rough));
            var squared = (real * real) + (imaginary * imaginary);
            (mains, power) = (Vector256.Max(mains, Vector256.Sqrt(squared) / tone.Gain), power - (squared / 2));
        }

        return (mains, Vector256.Sqrt(Vector256.Max(power, Eight.Zero)));
    }

    private sealed class Tone(float hz)
    {
        public float[] Cosine { get; } = Wave(hz, MathF.Cos);

        public float[] Sine { get; } = Wave(hz, MathF.Sin);

        public float Gain { get; } = 1 - MathF.Cos(MathF.Tau * hz * RoughnessReach / SampleClock.RateHz);

        private static float[] Wave(float hz, Func<float, float> shape) =>
            [.. Enumerable.Range(0, Frames).Select(i => shape(MathF.Tau * hz * i / SampleClock.RateHz) * 2 / Frames)];
    }
}
