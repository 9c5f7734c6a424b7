using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Detection;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Beats;

/// <summary>
/// Looks for a pacemaker's spike at the start of a QRS: the sharpest thing in the beat, narrow, rising from a quiet
/// line, and followed by a broad wave. The limits allow for recorders that smear a spike over 20 ms.
/// </summary>
internal static class PacingSpike
{
    // The spike is sought from 200 ms before the middle of the QRS to 40 ms after it: a tall one draws the middle.
    private const int EarliestFrames = 100;
    private const int LatestFrames = 20;
    private const int MarginFrames = 72;
    private const int Reach = 3;

    // All that is looked at around the spike.
    private const int FramesBefore = 110 / SampleClock.MsPerFrame;
    private const int FramesAfter = 140 / SampleClock.MsPerFrame;

    private const float OverBody = 2;
    private const float OverNoise = 5;
    private const float LeastNarrowness = 0.61f;
    private const float MostLeadIn = 0.3f;
    private const float LeastTailOverQuiet = 6;

    // A spike so narrow cannot be the heart's own, and needs no broad wave after it.
    private const float SureNarrowness = 1.1f;
    private const float LeastTailShare = 0.3f;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Leads(SeenBeat beat, BeatSignal signal)
    {
        const int Length = MarginFrames + EarliestFrames + LatestFrames + MarginFrames;
        var frames = signal.Frames((beat.Middle * BeatSignal.FramesPerPoint) - EarliestFrames - MarginFrames, Length);
        Span<float> figures = stackalloc float[Length];
        var scale = beat.Usable / (Vector256.Sqrt(beat.Shape.Power) + PerLead.All(20));
        MeasureBends(frames, scale, figures, MarginFrames, Length - MarginFrames);
        var at = MarginFrames + Few.IndexOfMost(figures[MarginFrames..^MarginFrames]);
        MeasureBends(frames, scale, figures, at - FramesBefore, MarginFrames);
        MeasureBends(frames, scale, figures, Length - MarginFrames, Math.Min(at + FramesAfter, Length - Reach));
        var sharpness = figures[at];
        if (sharpness <= OverBody * Most(figures, at, 36, 130) || sharpness <= OverNoise * Mean(figures, at, -110, -36))
        {
            return false;
        }

        MeasureHeights(frames, at, scale, figures);
        var narrowness = sharpness / Most(figures, at, -6, 8);
        var tail = Mean(figures, at, 70, 110);
        return narrowness > LeastNarrowness
            && Most(figures, at, -60, -18) < MostLeadIn * Most(figures, at, 30, 140)
            && tail > LeastTailOverQuiet * Mean(figures, at, -110, -60)
            && (narrowness > SureNarrowness || tail > LeastTailShare * Most(figures, at, -20, 140));
    }

    private static void MeasureBends(ReadOnlySpan<Lanes> frames, Lanes scale, Span<float> bends, int first, int end)
    {
        for (var i = first; i < end; i++)
        {
            var around = frames.Slice(i - Reach, (2 * Reach) + 1);
            bends[i] = Vector256.Abs(around[Reach] + around[Reach] - around[0] - around[2 * Reach]).Dot(scale);
        }
    }

    /// <summary>How far each frame lies from the line just before the spike.</summary>
    private static void MeasureHeights(ReadOnlySpan<Lanes> frames, int spike, Lanes scale, Span<float> heights)
    {
        var quiet = frames.Slice(spike - 30, 16);
        var level = Lanes.Zero;
        foreach (var frame in quiet)
        {
            level = frame.TimesPlus(1f / quiet.Length, level);
        }

        for (var i = spike - FramesBefore; i < spike + FramesAfter; i++)
        {
            heights[i] = Vector256.Abs(frames[i] - level).Dot(scale);
        }
    }

    private static float Most(ReadOnlySpan<float> figures, int spike, int fromMs, int toMs) =>
        Few.Most(Around(figures, spike, fromMs, toMs));

    private static float Mean(ReadOnlySpan<float> figures, int spike, int fromMs, int toMs) =>
        Few.Mean(Around(figures, spike, fromMs, toMs));

    private static ReadOnlySpan<float> Around(ReadOnlySpan<float> figures, int spike, int fromMs, int toMs) =>
        figures[(spike + (fromMs / SampleClock.MsPerFrame))..(spike + (toMs / SampleClock.MsPerFrame))];
}
