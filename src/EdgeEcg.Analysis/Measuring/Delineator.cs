using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Quality;
using static EdgeEcg.Analysis.Measuring.Traces;
using Channels = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Measuring;

/// <summary>
/// Finds the global edges of the average beat's waves from its spatial velocity: a wave lasts while any lead moves.
/// The shares of a wave's top speed that mark its edges were chosen on LUDB.
/// </summary>
internal readonly ref struct Delineator
{
    // A slope over 20 ms is blind to 50 Hz, and is the same whether the recording was made at 100 or at 500 Hz.
    private const int SlopeReach = 10 / Ms;
    private const int BaselineFrames = 16 / Ms;

    private const float QrsCoreShare = 0.1f;
    private const float QrsOnsetShare = 0.02f;
    private const float QrsEndShare = 0.05f;
    private const float QrsEndShareOnStSlope = 0.025f;
    private const float TEdgeShare = 0.25f;
    private const float PEdgeShare = 0.3f;

    // Sizes are spatial, in µV, and scaled to eight channels. Smaller waves cannot be told from a U wave or noise.
    private const float SmallestQrs = 80;
    private const float SmallestT = 30;
    private const float SmallestP = 15;

    // Anything shorter is the ringing before a pacing spike, or the tail of a flutter wave.
    private const int ShortestP = 50 / Ms;
    private const int ShortestPr = 74 / Ms;

    private readonly BeatTemplate _beat;
    private readonly ReadOnlySpan<Channels> _trace;

    /// <param name="memory">As long as the beat.</param>
    private Delineator(BeatTemplate beat, int channels, Span<Channels> memory)
    {
        // A channel that is much noisier than the others is turned down to their level.
        var usual =
            Enumerable.Range(0, Channels.Count).Select(c => beat.Noise[c]).OrderDescending().ElementAt(channels / 2);
        var limit = Vector256.Create((2 * usual) + 2);
        var weights = limit / Vector256.Max(limit, beat.Noise) * MathF.Sqrt((float)Channels.Count / channels);
        for (var i = 0; i < memory.Length; i++)
        {
            memory[i] = beat.Trace[i] * weights;
        }

        _beat = beat;
        _trace = memory;
    }

    /// <summary>The level of the PR segment, just before the QRS.</summary>
    public static Channels Baseline(ReadOnlySpan<Channels> trace, Wave qrs) =>
        trace.Mean(qrs.Onset - BaselineFrames, qrs.Onset);

    /// <summary>
    /// Null when there is no QRS to bound. The P wave is a candidate, to be checked against single beats.
    /// </summary>
    public static WaveEdges? Find(BeatTemplate beat, int channels)
    {
        var delineator = new Delineator(beat, channels, stackalloc Channels[beat.Trace.Length]);
        if (delineator.Qrs() is not { } qrs)
        {
            return null;
        }

        var t = delineator.T(qrs);
        return new WaveEdges(delineator.P(qrs, t), qrs, t);
    }

    /// <summary>
    /// Walks from a fast point towards a limit, and returns where the wave ends: the point up to which fast frames most
    /// outweigh slow ones. So a notch does not end the wave, and a ripple beyond it does not prolong it.
    /// </summary>
    private static int Extend(float[] velocity, int from, int limit, float threshold, int patienceFrames)
    {
        limit = Math.Clamp(limit, 0, velocity.Length - 1);
        var (edge, lead, direction) = (from, 0f, Math.Sign(limit - from));
        for (var i = from; i != limit && lead >= -patienceFrames;)
        {
            i += direction;
            lead += Math.Min(1, (velocity[i] / threshold) - 1);
            (edge, lead) = lead > 0 ? (i, 0) : (edge, lead);
        }

        return edge;
    }

    /// <summary>
    /// The furthest fast point, across the plateau that bundle-branch block leaves between two strokes.
    /// </summary>
    private static int LastStroke(float[] velocity, int from, int direction, float threshold, int plateauFrames)
    {
        var last = from;
        for (var i = from; i >= 0 && i < velocity.Length && Math.Abs(i - last) <= plateauFrames; i += direction)
        {
            last = velocity[i] > threshold && Math.Abs(i - from) <= 150 / Ms ? i : last;
        }

        return last;
    }

    /// <summary>
    /// The speed with this share of the others below it. Speeds are not negative, so their bits sort as they do, and
    /// the answer is found bit by bit, by counting.
    /// </summary>
    private static float Quantile(ReadOnlySpan<float> velocity, double share)
    {
        var rank = Math.Min(velocity.Length - 1, (int)(share * velocity.Length));
        var bits = MemoryMarshal.Cast<float, int>(velocity);
        var vectors = MemoryMarshal.Cast<int, Vector256<int>>(bits);
        var found = 0;
        for (var bit = 1 << 30; bit > 0; bit >>= 1)
        {
            var (limit, counts) = (Vector256.Create(found | bit), Vector256<int>.Zero);
            foreach (var vector in vectors)
            {
                counts -= Vector256.LessThan(vector, limit);
            }

            var below = Vector256.Sum(counts);
            foreach (var rest in bits[(vectors.Length * Vector256<int>.Count)..])
            {
                below += rest < (found | bit) ? 1 : 0;
            }

            found |= below <= rank ? bit : 0;
        }

        return BitConverter.Int32BitsToSingle(found);
    }

    private static int Slowest(float[] velocity, int from, int to) =>
        Enumerable.Range(from, to - from + 1).MinBy(at => velocity[at]);

    /// <summary>
    /// How far a point stands off the middle of two points to its sides, neither before <paramref name="first"/>.
    /// </summary>
    private static float Bump(ReadOnlySpan<Channels> trace, int at, int reach, int first) =>
        (trace[at] - ((trace.At(Math.Max(first, at - reach)) + trace.At(at + reach)) / 2)).Length();

    private static bool IsReturning(ReadOnlySpan<Channels> trace, int at) =>
        Vector256.Dot(trace.At(at + SlopeReach) - trace.At(at - SlopeReach), trace[at]) < 0;

    /// <summary>A limb ends where it has slowed down, or where it starts to speed up into the next wave.</summary>
    private static int Foot(ReadOnlySpan<Channels> trace, float[] velocity, int from)
    {
        var at = from;
        while (at + 1 < trace.Length && at < from + (140 / Ms) && velocity[at] > TEdgeShare * velocity[from]
            && (velocity[at + 1] <= velocity[at] || (velocity[at] > 0.6f * velocity[from] && IsReturning(trace, at))))
        {
            at++;
        }

        return at;
    }

    private Wave? Qrs()
    {
        const int Patience = 8 / Ms;
        var velocity = _trace.Velocity(SlopeReach);
        var top = velocity.PeakIn(_beat.Anchor - (80 / Ms), _beat.Anchor + (80 / Ms));
        var fastest = velocity[top];
        if (!(fastest * 2 * SlopeReach * Ms >= SmallestQrs))
        {
            return null;
        }

        // In a fast, wide rhythm nothing is at rest, and what passes for noise is the waves themselves.
        var noise = Math.Min(1.5f * Quantile(velocity, 0.25), 0.15f * fastest);
        var firstStroke = LastStroke(velocity, top, -1, noise + (3 * QrsCoreShare * fastest), 16 / Ms);
        var core = Extend(velocity, firstStroke, top - (200 / Ms), noise + (QrsCoreShare * fastest), Patience);
        var earliest = Math.Max(0, core - (26 / Ms));
        var onset = Extend(velocity, core, earliest, noise + (QrsOnsetShare * fastest), Patience);
        if (onset == earliest)
        {
            // No rest parts the P wave from the QRS, so the slowest point does.
            onset = Slowest(velocity, earliest, core);
        }

        // The ST segment has a slope of its own, and the J point is where the trace falls in with it. That slope is
        // first taken a little after each point, then after the rough J point which this gives.
        var ahead = AgainstSt(velocity, top, j: null);
        var lastStroke = LastStroke(ahead, top, 1, noise + (QrsCoreShare * fastest), 36 / Ms);
        var rough = Extend(ahead, lastStroke, top + (220 / Ms), noise + (QrsEndShare * fastest), Patience);
        var settled = noise + (QrsEndShareOnStSlope * fastest);
        var end = Extend(AgainstSt(velocity, top, rough), lastStroke, rough + (24 / Ms), settled, Patience) - 1;
        return end - onset is >= 40 / Ms and <= 280 / Ms && onset > 0 && end + SlopeReach < _trace.Length
            ? new Wave(onset, end)
            : null;
    }

    /// <param name="j">After which the ST segment's slope is taken; null for after each point.</param>
    private float[] AgainstSt(float[] velocity, int top, int? j)
    {
        var relative = (float[])velocity.Clone();
        for (var i = top; i < Math.Min(relative.Length, top + (250 / Ms)); i++)
        {
            var st = Slope((j ?? i) + (16 / Ms), (j ?? i) + (56 / Ms));
            relative[i] = Math.Min(relative[i], (Slope(i - SlopeReach, i + SlopeReach) - st).Length());
        }

        return relative;
    }

    private Channels Slope(int from, int to) => (_trace.At(to) - _trace.At(from)) / ((to - from) * Ms);

    private Wave? T(Wave qrs)
    {
        var baseline = Baseline(_trace, qrs);
        Span<Channels> smooth = stackalloc Channels[_trace.Length];
        Span<Channels> between = stackalloc Channels[_trace.Length];
        for (var i = 0; i < smooth.Length; i++)
        {
            smooth[i] = _trace[Math.Max(i, qrs.End)] - baseline;
        }

        Lanes.Smooth(smooth, 10 / Ms, between);
        Lanes.Smooth(between, 6 / Ms, smooth);
        var velocity = smooth.Velocity(SlopeReach);

        // The apex comes before the next P wave, and soon enough for a QTc of some 650 ms.
        var nextP = qrs.Onset + _beat.RrAfter - Math.Min(180 / Ms, _beat.RrAfter * 2 / 5);
        var reach = (int)(470 / Ms * Math.Sqrt(SampleClock.Seconds(_beat.RrAfter)));
        var latest = Math.Min(nextP, qrs.End + reach);
        var (apex, tallest) = (0, 0f);
        for (var i = qrs.End + Math.Min(70 / Ms, _beat.RrAfter / 8); i <= Math.Min(latest, smooth.Length - 1); i++)
        {
            // The later a bump, the more likely it is a U wave, or the P wave of a long PR.
            var lateness = (float)(i - qrs.End) / reach;
            var height = MathF.Sqrt(Bump(smooth, i, 90 / Ms, qrs.End) * smooth[i].Length())
                * Math.Min(1, 2.2f - (2 * lateness));
            (apex, tallest) = height > tallest ? (i, height) : (apex, tallest);
        }

        if (tallest < SmallestT)
        {
            return null;
        }

        var steepest = apex;
        for (var i = apex; i < Math.Min(smooth.Length, apex + (100 / Ms)); i++)
        {
            steepest = IsReturning(smooth, i) && (steepest == apex || velocity[i] > velocity[steepest]) ? i : steepest;
        }

        // A biphasic T wave has one more limb, which leads back to the baseline. A U or P wave leads away from it.
        var end = Foot(smooth, velocity, steepest);
        var next = velocity.PeakIn(end, Math.Min(end + (44 / Ms), nextP));
        if (next > end + 2 && velocity[next] > TEdgeShare * velocity[steepest])
        {
            var foot = Foot(smooth, velocity, next);
            var (before, after) = (smooth[end].Length(), smooth[foot].Length());
            end = before - after > 0.12f * smooth[apex].Length() && after < 0.7f * before ? foot : end;
        }

        var rise = velocity.PeakIn(Math.Max(qrs.End + (30 / Ms), apex - (100 / Ms)), apex);
        var onset = Extend(velocity, rise, Math.Min(rise, qrs.End + (20 / Ms)), 0.4f * velocity[rise], 0);
        return end > apex + (10 / Ms) && end + 1 < smooth.Length ? new Wave(Math.Min(onset, apex), end) : null;
    }

    private Wave? P(Wave qrs, Wave? t)
    {
        const int Limb = 50 / Ms;
        const int Patience = 8 / Ms;
        Span<Channels> smooth = stackalloc Channels[qrs.Onset + 1];
        Span<Channels> smoother = stackalloc Channels[smooth.Length];
        Lanes.Smooth(_trace[..smooth.Length], 8 / Ms, smooth);
        Lanes.Smooth(smooth, 10 / Ms, smoother);
        var usualTEnd = qrs.End + (int)(300 / Ms * Math.Sqrt(SampleClock.Seconds(_beat.RrBefore)));
        var first = Math.Max(0, (t?.End ?? usualTEnd) - _beat.RrBefore);
        var (apex, tallest) = (0, 0f);
        for (var i = first + (20 / Ms); i < smooth.Length - (28 / Ms); i++)
        {
            // Far from the QRS, a bump is more likely the U wave of the beat before.
            var height = Bump(smoother, i, Limb, first) * Math.Min(1, 1 - ((((qrs.Onset - i) * Ms) - 220) / 600f));
            (apex, tallest) = height > tallest ? (i, height) : (apex, tallest);
        }

        if (tallest < SmallestP)
        {
            return null;
        }

        var velocity = smooth.Velocity(8 / Ms);
        var rise = velocity.PeakIn(Math.Max(first, apex - Limb), apex);
        var fall = velocity.PeakIn(apex, Math.Min(apex + Limb, qrs.Onset - (10 / Ms)));
        var restful = Quantile(velocity.AsSpan(first), 0.1);
        var threshold = float.Lerp(restful, (velocity[rise] + velocity[fall]) / 2, PEdgeShare);
        var onset = Extend(velocity, rise, Math.Max(first, apex - (120 / Ms)), threshold, Patience);
        if (onset == first)
        {
            // The P wave starts on the tail of the T wave.
            onset = Slowest(velocity, first, rise);
        }

        var end = Extend(velocity, fall, Math.Max(fall, onset + (170 / Ms)), threshold, Patience);
        return end - onset >= ShortestP && qrs.Onset - onset >= ShortestPr ? new Wave(onset, end) : null;
    }
}
