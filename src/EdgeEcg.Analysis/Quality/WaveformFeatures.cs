using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Signals;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Quality;

/// <summary>
/// The shape of four seconds of each channel, in numbers that do not depend on its size or sign. Heartbeats are steep,
/// brief and alike; fibrillation never rests and keeps to a narrow band; noise does neither.
/// </summary>
internal ref struct WaveformFeatures
{
    public const int Samples = 4 * CoarseTrace.RateHz;
    public const int Count = 48;

    private const int Lags = 80;
    private const float BinHz = 0.25f;
    private const int Bins = 52;
    private const int Peaks = 6;
    private const int PeakSpacing = 20;
    private const int BeforePeak = 14;
    private const int ComplexSamples = 40;
    private const int MostShift = 3;

    private static readonly float[][] Cosines = [.. Enumerable.Range(0, Bins).Select(bin =>
        Enumerable.Range(0, Lags).Select(lag => (lag == 0 ? 0.5f : 1) * (1 + MathF.Cos(MathF.PI * lag / Lags))
            * MathF.Cos(MathF.Tau * bin * BinHz * lag / CoarseTrace.RateHz) * 2 * BinHz / CoarseTrace.RateHz)
            .ToArray())];

    private readonly Span<Eight> _values;
    private int _count;

    /// <summary>Measures from sample <paramref name="start"/> on, into <see cref="Count"/> values.</summary>
    public WaveformFeatures(CoarseTrace trace, int start, Span<Eight> values)
    {
        _values = values;
        var waves = trace.Waves.Slice(start, Samples);
        var slopes = trace.Slopes.Slice(start, Samples);
        Span<Eight> scratch = stackalloc Eight[Samples];
        Span<Eight> activity = stackalloc Eight[Samples];
        Lanes.Slope(slopes, scratch);
        var (ofWaves, ofSlopes, ofBends) = (AddMoments(waves), AddMoments(slopes), AddMoments(scratch));
        AddLog(ofSlopes / ofWaves);
        AddLog(ofBends / ofSlopes);
        AddSpectrum(waves);
        AddLevels(trace.Samples.Slice(start, Samples));
        AddSteadiness(waves);
        AddSteadiness(slopes);
        for (var i = 0; i < Samples; i++)
        {
            scratch[i] = Vector256.Abs(slopes[i]);
        }

        Lanes.Smooth(scratch, 4, activity);
        AddActivity(activity, ofSlopes);
        AddLikeness(activity, waves, slopes);
    }

    /// <summary>The peak of the spectrum.</summary>
    public Eight DominantHz { get; private set; }

    /// <summary>The share of the power within 1 Hz of the peak.</summary>
    public Eight PeakShare { get; private set; }

    /// <summary>How closely another event matches the steepest one: 1 for its twin.</summary>
    public Eight TallestLikeness { get; private set; }

    /// <summary>The channels that only jump between two levels, as a square wave does.</summary>
    public ChannelSet TwoLevels { get; private set; }

    /// <summary>The means of the scaled values' sizes, cubes and fourth powers.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static (Eight First, Eight Third, Eight Fourth) Moments(ReadOnlySpan<Eight> values, Eight scale)
    {
        Eight first = default, third = default, fourth = default;
        foreach (var value in values)
        {
            var z = value * scale;
            var square = z * z;
            first += Vector256.Abs(z);
            third = Vector256.MultiplyAddEstimate(square, z, third);
            fourth = Vector256.MultiplyAddEstimate(square, square, fourth);
        }

        return (first / values.Length, third / values.Length, fourth / values.Length);
    }

    /// <summary>Blanks what lies near the peak that was taken last, and finds the highest of the rest.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static (Eight Height, Eight Place) NextPeak(Span<Eight> activity, Eight taken)
    {
        Eight height = default, place = default, here = default;
        var (spacing, one) = (Vector256.Create((float)PeakSpacing), Eight.One);
        foreach (ref var value in activity)
        {
            var left = value &= Vector256.GreaterThan(Vector256.Abs(here - taken), spacing);
            place = Vector256.MaxNative(place, here & Vector256.GreaterThan(left, height));
            height = Vector256.MaxNative(height, left);
            here += one;
        }

        return (height, place);
    }

    /// <summary>Copies each lane from a start of its own. Places beyond either end are left as they are.</summary>
    private static void Gather(ReadOnlySpan<Eight> values, Eight starts, Span<Eight> gathered)
    {
        for (var lane = 0; lane < Eight.Count; lane++)
        {
            var start = (int)starts[lane];
            var (first, end) = (Math.Max(0, -start), Math.Min(gathered.Length, values.Length - start));
            Lanes.CopyLane(lane, values[(start + first)..(start + end)], gathered[first..]);
        }
    }

    private void Add(Eight value) => _values[_count++] = value;

    private void AddLog(Eight value, float floor = 0.01f) =>
        Add(Vector256.Log(Vector256.Max(value, Eight.Zero) + Vector256.Create(floor)));

    /// <summary>Adds the mean size, skewness and kurtosis, and returns the RMS.</summary>
    private Eight AddMoments(scoped ReadOnlySpan<Eight> values)
    {
        var rms = Lanes.Rms(values);
        var (first, third, fourth) = Moments(values, Eight.One / rms);
        Add(first);
        AddLog(Vector256.Abs(third), 0.3f);
        AddLog(fourth);
        return rms;
    }

    /// <summary>Blackman and Tukey's spectrum, from the autocorrelation under a Hann window.</summary>
    private void AddSpectrum(ReadOnlySpan<Eight> waves)
    {
        Span<Eight> correlation = stackalloc Eight[Lags];
        Span<Eight> spectrum = stackalloc Eight[Bins];
        Lanes.Correlate(waves, waves, correlation);
        var power = correlation[0] + Lanes.Tiny;
        foreach (ref var atLag in correlation)
        {
            atLag /= power;
        }

        var peak = Eight.Zero;
        for (var bin = 0; bin < Bins; bin++)
        {
            spectrum[bin] = Lanes.Weighted(Cosines[bin], correlation);
            var higher = Vector256.GreaterThan(spectrum[bin], peak);
            DominantHz = Vector256.ConditionalSelect(higher, Vector256.Create(bin * BinHz), DominantHz);
            peak = Vector256.MaxNative(peak, spectrum[bin]);
        }

        for (var bin = 0; bin < Bins; bin++)
        {
            var offHz = Vector256.Abs(DominantHz - Vector256.Create(bin * BinHz));
            PeakShare += Vector256.LessThanOrEqual(offHz, Eight.One) & spectrum[bin];
        }

        ReadOnlySpan<int> edges = [0, 6, 10, 14, 20, 28, 38, Bins];
        for (var band = 1; band < edges.Length; band++)
        {
            AddLog(Lanes.Mean(spectrum[edges[band - 1]..edges[band]]), 0.001f);
        }

        AddLog(DominantHz, 1);
        Add(PeakShare);
        Add(Lanes.Extremes(correlation).Low);
        Add(Lanes.Extremes(correlation[12..]).High);
    }

    /// <summary>The time spent at either extreme: a square wave is never anywhere else.</summary>
    private void AddLevels(ReadOnlySpan<Eight> samples)
    {
        var (low, high) = Lanes.Extremes(samples);
        var margin = (high - low) * 0.1f;
        var atLow = Lanes.ShareBelow(samples, low + margin);
        var atHigh = Eight.One - Lanes.ShareBelow(samples, high - margin);
        Add(Vector256.Min(atLow, atHigh));
        Add(atLow + atHigh);
        TwoLevels = Lanes.Above(Vector256.Min(atLow, atHigh), 0.12f) & Lanes.Above(atLow + atHigh, 0.85f);
    }

    /// <summary>The weakest second against the strongest.</summary>
    private void AddSteadiness(ReadOnlySpan<Eight> values)
    {
        const int Second = CoarseTrace.RateHz;
        Span<Eight> seconds = stackalloc Eight[Samples / Second];
        for (var i = 0; i < seconds.Length; i++)
        {
            seconds[i] = Lanes.Rms(values.Slice(i * Second, Second));
        }

        var (low, high) = Lanes.Extremes(seconds);
        Add(low / high);
    }

    /// <summary>How long the trace rests, and how regularly it wakes.</summary>
    private void AddActivity(scoped ReadOnlySpan<Eight> activity, Eight slopeRms)
    {
        foreach (var share in (ReadOnlySpan<float>)[0.1f, 0.25f, 0.5f, 1.5f])
        {
            Add(Lanes.ShareBelow(activity, slopeRms * share));
        }

        const int Step = 3;
        Span<Eight> swing = stackalloc Eight[Samples / Step];
        var mean = Lanes.Mean(activity);
        for (var i = 0; i < swing.Length; i++)
        {
            swing[i] = activity[i * Step] - mean;
        }

        Span<Eight> products = stackalloc Eight[swing.Length / 2];
        Lanes.Correlate(swing, swing, products);
        var (power, best) = (products[0] + Lanes.Tiny, Eight.Zero);
        for (var lag = PeakSpacing / Step; lag < products.Length; lag++)
        {
            best = Vector256.MaxNative(best, products[lag] * ((float)swing.Length / (swing.Length - lag)));
        }

        Add(best / power);
    }

    /// <summary>How high the six steepest events are, and how closely another one matches each.</summary>
    private void AddLikeness(scoped Span<Eight> activity, ReadOnlySpan<Eight> waves, ReadOnlySpan<Eight> slopes)
    {
        Span<Eight> places = stackalloc Eight[Peaks];
        var first = Eight.Zero;
        for (var peak = 0; peak < Peaks; peak++)
        {
            var taken = peak == 0 ? Vector256.Create(float.MinValue) : places[peak - 1];
            (var height, places[peak]) = NextPeak(activity, taken);
            if (peak == 0)
            {
                first = height + Lanes.Tiny;
            }
            else
            {
                Add(height / first);
            }
        }

        AddMatches(places, slopes);
        TallestLikeness = AddMatches(places, waves);
    }

    private Eight AddMatches(scoped ReadOnlySpan<Eight> places, ReadOnlySpan<Eight> values)
    {
        const int Width = ComplexSamples + (2 * MostShift);
        Span<Eight> events = stackalloc Eight[Peaks * Width];
        Span<Eight> best = stackalloc Eight[Peaks];
        Span<Eight> powers = stackalloc Eight[Peaks];
        Span<Eight> products = stackalloc Eight[(2 * MostShift) + 1];
        for (var one = Peaks - 1; one >= 0; one--)
        {
            var starts = places[one] - Vector256.Create<float>(BeforePeak + MostShift);
            Gather(values, starts, events.Slice(one * Width, Width));
            var still = events.Slice((one * Width) + MostShift, ComplexSamples);
            powers[one] = Lanes.Dot(still, still);
            for (var other = one + 1; other < Peaks; other++)
            {
                Lanes.Correlate(still, events[(other * Width)..], products);
                var likeness = Lanes.Extremes(products).High * 2 / (powers[one] + Lanes.Tiny + powers[other]);
                best[one] = Vector256.MaxNative(best[one], likeness);
                best[other] = Vector256.MaxNative(best[other], likeness);
            }
        }

        foreach (var likeness in best)
        {
            AddLog(Eight.One - likeness, 0.02f);
        }

        return best[0];
    }
}
