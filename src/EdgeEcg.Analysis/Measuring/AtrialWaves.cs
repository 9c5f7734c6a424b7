using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;
using static EdgeEcg.Analysis.Measuring.AtrialTrace;
using Channels = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Measuring;

/// <summary>The rate at which the baseline best repeats itself, in the channel where it does so best.</summary>
/// <param name="Regularity">1 for unbroken waves that are all alike, and about 0 for noise or separate P waves.</param>
/// <param name="Microvolts">The RMS of a sine wave of that rate and those slopes.</param>
internal readonly record struct AtrialWaves(double RateBpm, double Regularity, double Microvolts)
{
    // 600 to 200 a minute.
    private const int ShortestCycle = 100 / StepMs;
    private const int LongestCycle = 304 / StepMs;

    // The slopes are smooth, so each third one tells as much as all.
    private const int Stride = 3;
    private const int FewestPairs = 30;
    private const int LagsAtOnce = 4;

    /// <summary>Finds the waves by autocorrelation over what is visible. Null when too little is.</summary>
    public static AtrialWaves? Find(ReadOnlySpan<Channels> slopes, bool[] visible, ChannelSet usable)
    {
        var seen = visible.AsSpan().Count(true);
        if (seen < 2000 / StepMs)
        {
            return null;
        }

        Span<Channels> correlation = stackalloc Channels[(2 * LongestCycle) + 2];
        Autocorrelate(slopes, visible, correlation);
        var power = Lanes.Dot(slopes, slopes) / seen;
        AtrialWaves? best = null;
        for (var cycle = ShortestCycle; cycle <= LongestCycle; cycle++)
        {
            // Waves that run into each other are opposed half a cycle on. Separate bumps are not.
            var opposed = -(correlation[cycle / 2] + correlation[(cycle + 1) / 2]) / 2;
            var twice = Vector256.Max(
                correlation[2 * cycle], Vector256.Max(correlation[(2 * cycle) - 1], correlation[(2 * cycle) + 1]));
            var regularity = Vector256.Min(Vector256.Min(correlation[cycle], twice), opposed + Vector256.Create(0.3f));
            foreach (var channel in usable)
            {
                if (!(regularity[channel] <= best?.Regularity))
                {
                    var microvolts = Math.Sqrt(power[channel]) * cycle / (2 * Math.PI);
                    best = new AtrialWaves(60_000.0 / (cycle * StepMs), Math.Min(1, regularity[channel]), microvolts);
                }
            }
        }

        return best;
    }

    private static void Autocorrelate(ReadOnlySpan<Channels> slopes, bool[] visible, Span<Channels> correlation)
    {
        // What is not seen is 0, and weighs 0, up to the longest lag past the end.
        using var memory = new RentedFrames(slopes.Length + correlation.Length + LagsAtOnce);
        var seen = memory.Vectors;
        Span<float> weights = stackalloc float[seen.Length];
        Span<int> places = stackalloc int[slopes.Length / Stride];
        var count = 0;
        for (var i = 0; i < seen.Length; i++)
        {
            var isSeen = i < slopes.Length && visible[i];
            seen[i] = isSeen ? slopes[i] : Channels.Zero;
            weights[i] = isSeen ? 1 : 0;
        }

        for (var i = 0; i < places.Length; i++)
        {
            places[count] = i * Stride;
            count += visible[i * Stride] ? 1 : 0;
        }

        // The last group overlaps the one before it, if need be.
        for (var next = ShortestCycle / 2; next < correlation.Length; next += LagsAtOnce)
        {
            var lag = Math.Min(next, correlation.Length - LagsAtOnce);
            AtFourLags(seen, weights, places[..count], lag, correlation.Slice(lag, LagsAtOnce));
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void AtFourLags(
        Span<Channels> seen, Span<float> weights, ReadOnlySpan<int> places, int lag, Span<Channels> into)
    {
        LagSums a = default, b = default, c = default, d = default;
        var pairs = Vector128<float>.Zero;
        foreach (var place in places)
        {
            var first = seen[place];
            var square = first * first;
            var seconds = seen.Slice(place + lag, LagsAtOnce);
            var paired = weights.Slice(place + lag, LagsAtOnce);
            a = a.Plus(first, square, seconds[0], paired[0]);
            b = b.Plus(first, square, seconds[1], paired[1]);
            c = c.Plus(first, square, seconds[2], paired[2]);
            d = d.Plus(first, square, seconds[3], paired[3]);
            pairs += Vector128.Create<float>(paired);
        }

        (into[3], into[2]) = (d.Correlation(pairs[3]), c.Correlation(pairs[2]));
        (into[1], into[0]) = (b.Correlation(pairs[1]), a.Correlation(pairs[0]));
    }

    private readonly record struct LagSums(Channels Both, Channels Power)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public LagSums Plus(Channels first, Channels square, Channels second, float weight) => new(
            Vector256.MultiplyAddEstimate(first, second, Both),
            Vector256.MultiplyAddEstimate(
                Vector256.MultiplyAddEstimate(second, second, square), Vector256.Create(weight), Power));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Channels Correlation(float pairs) => pairs >= FewestPairs ? 2 * Both / (Power + Channels.One) : default;
    }
}
