using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Detection;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Beats;

/// <summary>The last RR intervals, and what they say of the rhythm that a beat may break.</summary>
internal sealed class RecentRhythm
{
    public const int Size = 96;

    private const float RestingRrMs = 800;
    private const float LeapRatio = 0.8f;
    private const float UsualStep = 0.04f;

    // Newest first, and the same in rising order. The first has room for a vector that begins at its last interval.
    private readonly float[] _rrMs = new float[Size + Lanes.Count];
    private readonly bool[] _conducted = new bool[Size];
    private readonly float[] _sorted = new float[Size];

    public int Count { get; private set; }

    /// <summary>
    /// The sinus node's interval. It follows a gradual rise of the rate, but not a leap, which only an ectopic focus
    /// makes.
    /// </summary>
    public float SinusMs { get; private set; } = RestingRrMs;

    /// <summary>For how many beats the rate has stayed a leap above the sinus node's, up to a thousand.</summary>
    public int BeatsSinceLeap { get; private set; }

    /// <param name="conducted">Whether the beats at both ends had the reference shape.</param>
    public void Add(float rrMs, bool conducted)
    {
        if (Count == Size)
        {
            var oldest = CountBetween(0, _rrMs[Size - 1], Count--);
            Array.Copy(_sorted, oldest + 1, _sorted, oldest, Count - oldest);
        }

        var place = CountBetween(0, rrMs, Count);
        Array.Copy(_sorted, place, _sorted, place + 1, Count++ - place);
        Array.Copy(_rrMs, 0, _rrMs, 1, Size - 1);
        Array.Copy(_conducted, 0, _conducted, 1, Size - 1);
        (_sorted[place], _rrMs[0], _conducted[0]) = (rrMs, rrMs, conducted);

        var recentMs = Quantile(0.5f, 5);
        var leapt = Count > 5 && recentMs < LeapRatio * SinusMs && recentMs < BeatTemplate.FastRrMs;
        BeatsSinceLeap = leapt ? Math.Min(BeatsSinceLeap + 1, 1000) : 0;
        SinusMs += (recentMs - SinusMs) * (Count <= 5 ? 1 : leapt ? 0.0002f : 0.12f);
    }

    /// <summary>A quantile of all the intervals held.</summary>
    public float Quantile(float share) => Count == 0 ? RestingRrMs : _sorted[(int)(share * Count)];

    /// <summary>A quantile of the newest intervals.</summary>
    public float Quantile(float share, int newest) =>
        Count == 0 ? RestingRrMs : Few.Quantile(_rrMs.AsSpan(0, Math.Min(newest, Count)), share);

    /// <summary>The median of the newest intervals between conducted beats, or of any when there are none.</summary>
    public float ConductedMedian(int newest)
    {
        Span<float> chosen = stackalloc float[newest];
        var count = 0;
        for (var i = 0; i < Count && count < newest; i++)
        {
            chosen[count] = _rrMs[i];
            count += _conducted[i] ? 1 : 0;
        }

        return count == 0 ? Quantile(0.5f, newest) : Few.Quantile(chosen[..count], 0.5f);
    }

    /// <summary>
    /// The share of the newest intervals that lie within a tolerance of the one <paramref name="lag"/> before. A lag
    /// of 2 finds bigeminy regular; fibrillation is irregular at every lag.
    /// </summary>
    public float Regularity(int newest, int lag, float tolerance)
    {
        var (pairs, alike) = (Math.Max(0, Math.Min(newest, Count - lag)), 0);
        for (var i = 0; i < pairs; i += Lanes.Count)
        {
            var (later, earlier) = (Vector256.Create(_rrMs, i), Vector256.Create(_rrMs, i + lag));
            alike += CountOf(Vector256.LessThan(Vector256.Abs(later - earlier), later * tolerance), pairs - i);
        }

        return (alike + 0.5f) / (pairs + 1);
    }

    /// <summary>The typical relative step between neighbouring intervals of conducted beats.</summary>
    public float ConductedStep(int newest)
    {
        Span<float> steps = stackalloc float[newest];
        var count = 0;
        for (var i = 1; i < Count && count < newest; i++)
        {
            steps[count] = Math.Abs(_rrMs[i] - _rrMs[i - 1]) / _rrMs[i];
            count += _conducted[i] && _conducted[i - 1] ? 1 : 0;
        }

        return count == 0 ? UsualStep : Few.Quantile(steps[..count], 0.4f);
    }

    /// <summary>The median relative step from an interval to the one <paramref name="lag"/> before.</summary>
    public float Step(int newest, int lag)
    {
        Span<float> steps = stackalloc float[Math.Clamp(Count - lag, 0, newest)];
        for (var i = 0; i < steps.Length; i++)
        {
            steps[i] = Math.Abs(_rrMs[i] - _rrMs[i + lag]) / _rrMs[i];
        }

        return steps.IsEmpty ? UsualStep : Few.Quantile(steps, 0.5f);
    }

    /// <summary>The share of the newest intervals that lie between two lengths.</summary>
    public float ShareBetween(float lowMs, float highMs, int newest)
    {
        var count = Math.Min(newest, Count);
        return CountBetween(lowMs, highMs, count) / (count + 1f);
    }

    /// <summary>How many of the first comparisons hold.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int CountOf(Lanes comparisons, int first) => BitOperations.PopCount(
        comparisons.ExtractMostSignificantBits() & ((1u << Math.Min(first, Lanes.Count)) - 1));

    private int CountBetween(float lowMs, float highMs, int newest)
    {
        var (low, high, inside) = (PerLead.All(lowMs), PerLead.All(highMs), 0);
        for (var i = 0; i < newest; i += Lanes.Count)
        {
            var rrMs = Vector256.Create(_rrMs, i);
            inside += CountOf(Vector256.GreaterThanOrEqual(rrMs, low) & Vector256.LessThan(rrMs, high), newest - i);
        }

        return inside;
    }
}
