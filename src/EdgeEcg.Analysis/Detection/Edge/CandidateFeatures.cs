using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Detection.Edge;

/// <summary>
/// What the network is told about a candidate, scaled to a few units around 0. The trained weights fit exactly these
/// numbers in this order: after any change here, retrain them.
/// </summary>
internal sealed class CandidateFeatures(
    QrsTraces traces, LeadLevels levels, QrsShapes shapes, RecentDetections rhythm)
{
    public const int PerLeadCount = 80;
    public const int SharedCount = 24;

    /// <summary>The last step after a candidate that is looked at: 208 ms.</summary>
    public const int LookAhead = 26;

    private readonly Vector256<float>[] _perLead = new Vector256<float>[PerLeadCount];
    private readonly float[] _shared = new float[SharedCount];
    private int _filled;

    /// <summary>Each feature for all eight channels.</summary>
    public ReadOnlySpan<Vector256<float>> OfLeads => _perLead;

    public ReadOnlySpan<float> Shared => _shared;

    /// <summary>The leads that have a say.</summary>
    public ChannelSet Leads { get; private set; }

    /// <param name="common">The candidate's likeness to the commonest shape.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure(in Candidate candidate, in Likeness common)
    {
        var (rarerShape, rarer) = shapes.CompareRarer(candidate);
        var refused = shapes.CompareRefused(candidate);
        var since = rhythm.SinceBeat(candidate.Step);
        (Leads, _filled) = (candidate.Leads, 0);
        AddSizes(candidate.Height);
        AddWaveform(candidate.Step, candidate.Height);
        AddSurroundings(candidate.Step, candidate.Height);
        Add(candidate.Presence - Vector256<float>.One);
        Add(traces.Presence.Mean(candidate.Step - 24, 13, stride: 4) - Vector256<float>.One);
        Add(common.Correlation * 2);
        Add(common.Gain.Within(-1, 3));
        Add(rarer.Correlation * 2);
        Add(rarer.Gain.Within(-1, 3));
        Add(refused.Correlation * refused.Correlation * refused.Correlation * 2);
        Add(refused.Gain.Within(-1, 3));
        Add(Vector256.Create(MathF.Log2(since / 64)));
        Add(Vector256.Create(Math.Min(since / rhythm.Median, 2)));

        var cycles = rhythm.SinceSureBeat(candidate.Step) / rhythm.Median;
        ReadOnlySpan<float> shared =
        [
            MathF.Log2(since / 64), MathF.Log2(since / rhythm.Median), MathF.Log2(rhythm.Median / 100),
            Nearness(since, rhythm.Median), Nearness(since, rhythm.Interval(0)), Nearness(since, rhythm.Interval(1)),
            Nearness(since + rhythm.Interval(0), rhythm.Median), MathF.Log2(rhythm.Interval(0) / rhythm.Median),
            cycles < 0.5f ? 0 : Nearness(1 + cycles - MathF.Round(cycles), 1), Math.Min(cycles, 6) / 3,
            MathF.Sqrt(Math.Min(rhythm.Spread, 1)) * 3, rhythm.Beats / 8f,
            (1 - rhythm.LastProbability) * 4, (1 - rhythm.MeanProbability) * 4,
            Closeness(common), Math.Abs(common.Shift) / 4f, shapes.Commonest.Share,
            Closeness(rarer), MathF.Sqrt(rarerShape.Share) * 2, rarerShape == shapes.Latest ? 1 : 0,
            shapes.Commonest == shapes.Latest ? 1 : 0, MathF.Log2(Leads.Count) / 2,
            Closeness(refused),
            MathF.Log2(Math.Clamp(candidate.Step - shapes.RefusedStep, 8, 512) / 64f) / 2,
        ];
        shared.CopyTo(_shared);
    }

    // Spreads out the correlations near 1, where a shape is told from its chance likeness in noise.
    private static float Closeness(in Likeness likeness) => -MathF.Log2(1.02f - likeness.Pooled) / 2;

    // 2 for equal intervals, and half of that for a difference of an eighth.
    private static float Nearness(float interval, float expected)
    {
        var eighths = 8 * (interval - expected) / expected;
        return 2 / (1 + (eighths * eighths));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddSizes(Vector256<float> height)
    {
        AddRatio(height, levels.Beat);
        Add(levels.Quality);
        AddRatio(height, levels.LastBeat);
        AddRatio(height, levels.Background);
        AddRatio(height, levels.Noise);
        AddRatio(levels.Beat, levels.Noise);
        AddRatio(height, Vector256.Create(32f));
    }

    // Slopes from 320 ms before to the end of the look-ahead, finest near the candidate, which is turned upright.
    private void AddWaveform(long step, Vector256<float> height)
    {
        var wave = traces.Wave;
        var scale = Vector256.CopySign(Vector256.Create(0.6f) / height, Deflections.At(wave, step));
        var before = wave[step - 40];
        for (var offset = -40; offset < LookAhead;)
        {
            var stride = offset < -16 ? 4 : offset < 16 ? 1 : 2;
            var after = wave[step + (offset += stride)];
            Add(((after - before) * scale * (stride == 4 ? 0.5f : 1)).Within(-4, 4));
            before = after;
        }
    }

    private void AddSurroundings(long step, Vector256<float> height)
    {
        var envelope = traces.Envelope;
        for (var bin = 1; bin <= 12; bin++)
        {
            AddRatio(envelope.Max(step - 6 - (12 * bin), 4, stride: 3).Plus(LeadLevels.Quiet), height);
        }

        foreach (var offset in (ReadOnlySpan<int>)[-10, -4, 4, LookAhead - QrsTraces.EnvelopeLag])
        {
            AddRatio(envelope[step + offset].Plus(LeadLevels.Quiet), height);
        }

        var sharpness = traces.Sharpness;
        AddRatio(sharpness.Max(step - 3, 7).Plus(1), height);
        AddRatio(sharpness.Max(step - 14, 11).Plus(1), height);
        AddRatio(sharpness.Max(step + 4, 11).Plus(1), height);
        AddRatio(sharpness.Mean(step - 31, 12, stride: 5).Plus(1), height);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddRatio(Vector256<float> value, Vector256<float> reference) =>
        Add((value / reference).Octaves().Within(-6, 6) * 0.5f);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(Vector256<float> feature) => _perLead[_filled++] = feature;
}
