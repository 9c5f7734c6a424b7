using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Quality;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Alarms;

/// <summary>
/// Four seconds of each channel in numbers: the <see cref="WaveformFeatures"/>, and what tells a ventricular rhythm
/// from conducted beats and from motion. That is its cycle, how broad its waves are, and whether something sharper
/// marches through them. None depends on the channel's sign.
/// </summary>
internal ref struct RhythmFeatures
{
    public const int Count = WaveformFeatures.Count + 35;

    private const int Samples = WaveformFeatures.Samples;
    private const int Second = CoarseTrace.RateHz;

    // Cycles are sought from 500 down to 50 a minute.
    private const int ShortestCycle = 12;
    private const int LongestCycle = 120;

    private readonly Span<Eight> _values;
    private int _count = WaveformFeatures.Count;

    public RhythmFeatures(CoarseTrace trace, Span<Eight> values)
    {
        _values = values;
        _ = new WaveformFeatures(trace, 0, values);
        ReadOnlySpan<Eight> waves = trace.Waves[..Samples], slopes = trace.Slopes[..Samples];
        Span<Eight> level = stackalloc Eight[Samples];
        Span<Eight> scratch = stackalloc Eight[Samples];
        AddSeconds(waves, slopes);
        AddLog(Lanes.Range(trace.Samples) / (Lanes.Range(waves) + Lanes.Tiny));

        // At an even size, one jolt does not outweigh the rest.
        Lanes.Smooth(waves, 10, scratch);
        for (var i = 0; i < Samples; i++)
        {
            level[i] = waves[i] - (scratch[i] * 0.7f);
        }

        EvenOut(level, scratch);
        AddHalfWaves(level);
        var cycle = AddCycle(level);
        CycleMs = cycle * (1000f / Second);
        AddRepeats(level, cycle);
        AddRepeats(slopes, cycle);
        AddSharpness(trace.Samples, slopes, cycle);
    }

    /// <summary>The shortest time after which the channel repeats itself about as well as it ever does.</summary>
    public Eight CycleMs { get; }

    /// <summary>The correlation from one cycle to the next.</summary>
    public Eight Regularity { get; private set; }

    /// <summary>How often the channel swings to and fro, regularly or not.</summary>
    public Eight WavesPerMinute { get; private set; }

    /// <summary>From trough to crest, in the median second.</summary>
    public Eight SizeMicrovolts { get; private set; }

    private static void EvenOut(Span<Eight> values, Span<Eight> scratch)
    {
        Span<Eight> power = stackalloc Eight[Samples];
        for (var i = 0; i < Samples; i++)
        {
            scratch[i] = Vector256.Abs(values[i]);
        }

        Lanes.Smooth(scratch, 6 * Second / 10, power);
        var floor = (Lanes.Mean(power) * 0.1f) + Lanes.Tiny;
        for (var i = 0; i < Samples; i++)
        {
            values[i] /= Vector256.Abs(power[i]) + floor;
        }
    }

    private void Add(Eight value) => _values[_count++] = value;

    private void AddLog(Eight value, float floor = 0.01f) =>
        Add(Vector256.Log(Vector256.Max(value, Eight.Zero) + Vector256.Create(floor)));

    /// <summary>Each second's size, its steepest slope for that size, and how much of it is steep.</summary>
    private void AddSeconds(ReadOnlySpan<Eight> waves, ReadOnlySpan<Eight> slopes)
    {
        const int Seconds = Samples / Second;
        Span<Eight> sizes = stackalloc Eight[Seconds], steepness = stackalloc Eight[Seconds];
        Span<Eight> busy = stackalloc Eight[Seconds];
        for (var second = 0; second < Seconds; second++)
        {
            var (steepest, sum) = (Lanes.Tiny, Eight.Zero);
            foreach (var slope in slopes.Slice(second * Second, Second))
            {
                (steepest, sum) = (Vector256.MaxNative(steepest, Vector256.Abs(slope)), sum + Vector256.Abs(slope));
            }

            sizes[second] = Lanes.Range(waves.Slice(second * Second, Second)) + Lanes.Tiny;
            (steepness[second], busy[second]) = (steepest / sizes[second], sum / (steepest * Second));
        }

        SizeMicrovolts = Lanes.Quantile(sizes, 0.3f);
        AddLog(SizeMicrovolts, 50);
        AddSpread(steepness);
        AddSpread(busy);
    }

    private void AddSpread(scoped ReadOnlySpan<Eight> values)
    {
        var (low, high) = Lanes.Extremes(values);
        Add(low);
        Add(Lanes.Mean(values));
        Add(high);
    }

    /// <summary>How many swings there are from one side to the other, how even they are, and the longest.</summary>
    private void AddHalfWaves(scoped ReadOnlySpan<Eight> level)
    {
        foreach (var limit in (ReadOnlySpan<float>)[0.3f, 0.9f])
        {
            var (side, since, count) = (Eight.One, Eight.Zero, Eight.One);
            var (last, cycle, change, longest) = (Eight.Zero, Eight.Zero, Eight.Zero, Eight.Zero);
            foreach (var value in level)
            {
                since += Eight.One;
                longest = Vector256.MaxNative(longest, since);
                var swung = Vector256.LessThan(value * side, Vector256.Create(-limit));
                change += swung & (Vector256.Abs(since + last - cycle) / (since + last + cycle));
                cycle = Vector256.ConditionalSelect(swung, since + last, cycle);
                last = Vector256.ConditionalSelect(swung, since, last);
                side = Vector256.ConditionalSelect(swung, -side, side);
                (since, count) = (Vector256.AndNot(since, swung), count + (swung & Eight.One));
            }

            WavesPerMinute = Vector256.Max(WavesPerMinute, count * (30f * Second / Samples));
            AddLog(count);
            AddLog(change / count, 0.03f);
            AddLog(longest);
        }
    }

    private Eight AddCycle(scoped ReadOnlySpan<Eight> level)
    {
        Span<Eight> correlation = stackalloc Eight[LongestCycle + 2];
        Lanes.Correlate(level, level, correlation);
        var power = (correlation[0] / Samples) + Lanes.Tiny;
        for (var lag = ShortestCycle - 1; lag < correlation.Length; lag++)
        {
            correlation[lag] /= power * (Samples - lag);
        }

        var (lowest, best) = Lanes.Extremes(correlation[ShortestCycle..]);
        var cycle = Vector256.Create((float)LongestCycle);
        for (var lag = LongestCycle; lag >= ShortestCycle; lag--)
        {
            var rival = Vector256.Max(Vector256.Max(correlation[lag - 1], correlation[lag + 1]), best * 0.75f);
            var peaks = Vector256.GreaterThanOrEqual(correlation[lag], rival);
            cycle = Vector256.ConditionalSelect(peaks, Vector256.Create((float)lag), cycle);
            Regularity = Vector256.ConditionalSelect(peaks, correlation[lag], Regularity);
        }

        AddLog(cycle);
        Add(Lanes.OneIfBelow(cycle, Vector256.Create(0.6f * Second)));
        Add(Regularity);
        Add(lowest);
        Add(Lanes.Extremes(correlation[(LongestCycle / 2)..]).High);
        return cycle;
    }

    /// <summary>How well each fifth of the time repeats one cycle later.</summary>
    private void AddRepeats(scoped ReadOnlySpan<Eight> values, Eight cycle)
    {
        const int Parts = 5;
        Span<Eight> later = stackalloc Eight[Samples];
        Span<Eight> likeness = stackalloc Eight[Parts];
        Shift(values, cycle, later);
        for (var part = 0; part < Parts; part++)
        {
            var one = values.Slice(part * Samples / Parts, Samples / Parts);
            var other = later.Slice(part * Samples / Parts, Samples / Parts);
            var power = Lanes.Dot(one, one) + Lanes.Dot(other, other) + Lanes.Tiny;
            likeness[part] = Vector256.Log(Vector256.Create(1.03f) - (Lanes.Dot(one, other) * 2 / power));
        }

        AddSpread(likeness);
    }

    /// <summary>Each channel one cycle later, or near the end one cycle earlier.</summary>
    private static void Shift(ReadOnlySpan<Eight> values, Eight cycle, Span<Eight> shifted)
    {
        for (var lane = 0; lane < Eight.Count; lane++)
        {
            var step = (int)cycle[lane];
            Lanes.CopyLane(lane, values[step..], shifted);
            Lanes.CopyLane(lane, values[^(2 * step)..^step], shifted[^step..]);
        }
    }

    /// <summary>The bends around 25 Hz, where a conducted QRS stands out of motion, and VF has little.</summary>
    private void AddSharpness(ReadOnlySpan<Eight> samples, ReadOnlySpan<Eight> slopes, Eight cycle)
    {
        Span<Eight> bends = stackalloc Eight[Samples];
        Span<Eight> envelope = stackalloc Eight[Samples];
        for (var i = 2; i < Samples - 2; i++)
        {
            bends[i] = Vector256.Abs(
                samples[i - 2] + samples[i + 2] + (samples[i] * 6) - ((samples[i - 1] + samples[i + 1]) * 4));
        }

        Lanes.Smooth(bends, 2, envelope);
        var mean = Lanes.Mean(envelope) + Lanes.Tiny;
        AddLog(mean / Lanes.Rms(slopes));
        AddLog(Lanes.Rms(envelope) / mean);
        Add(Lanes.ShareBelow(envelope, mean * 0.5f));
        AddLog(Eight.One - Lanes.ShareBelow(envelope, mean * 2.5f));

        // Whether the sharp events are the steep ones, or something else in the trace.
        for (var i = 0; i < Samples; i++)
        {
            (envelope[i], bends[i]) = (Vector256.Min(envelope[i] - mean, mean * 4), Vector256.Abs(slopes[i]));
        }

        var power = Lanes.Dot(envelope, envelope) + Lanes.Tiny;
        Add(Lanes.Dot(envelope, bends) / (Vector256.Sqrt(power * Samples) * Lanes.Rms(slopes)));
        Shift(envelope, cycle, bends);
        var inStep = Lanes.Dot(envelope, bends) / power;
        Add(inStep);

        const int Step = 2;
        var coarse = bends[..(Samples / Step)];
        for (var i = 0; i < coarse.Length; i++)
        {
            coarse[i] = envelope[i * Step];
        }

        var (best, bestLag) = (Eight.Zero, Eight.Zero);
        var products = envelope[..(150 / Step)];
        Lanes.Correlate(coarse, coarse, products);
        power = products[0] + Lanes.Tiny;
        for (var lag = 25 / Step; lag < products.Length; lag++)
        {
            var correlation = products[lag] / power;
            var better = Vector256.GreaterThan(correlation, best);
            bestLag = Vector256.ConditionalSelect(better, Vector256.Create((float)lag * Step), bestLag);
            best = Vector256.MaxNative(best, correlation);
        }

        Add(best);
        AddLog(bestLag, 10);
        Add(best * Lanes.OneIfBelow(Vector256.Create(0.6f * Second), bestLag));
        AddLog(best - inStep, 0.1f);
    }
}
