using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Signals;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Detection;

/// <summary>Arithmetic on one figure for each of the eight channels. None of the figures may be NaN.</summary>
internal static class PerLead
{
    /// <summary><see cref="Correlate"/> gives a multiple of so many shifts.</summary>
    public const int ShiftsAtOnce = 6;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes All(float value) => Vector256.Create(value);

    /// <summary>1 for the channels of the set, and 0 for the rest.</summary>
    public static Lanes Ones(ChannelSet channels) => default(Frame).With(channels, new Frame(Lanes.One)).Microvolts;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Plus(this Lanes values, float more) => values + All(more);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes TimesPlus(this Lanes values, float factor, Lanes more) =>
        Vector256.MultiplyAddEstimate(values, Vector256.Create(factor), more);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes TimesPlus(this Lanes values, Lanes factors, Lanes more) =>
        Vector256.MultiplyAddEstimate(values, factors, more);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Within(this Lanes values, float lowest, float highest) =>
        Vector256.ClampNative(values, All(lowest), All(highest));

    /// <summary>The sum over the channels. Halving first takes fewer instructions than the library's does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Total(this Lanes values) => Vector128.Sum(values.GetLower() + values.GetUpper());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Dot(this Lanes values, Lanes weights) => (values * weights).Total();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ChannelSet Above(this Lanes values, float limit) =>
        new((byte)Vector256.GreaterThan(values, All(limit)).ExtractMostSignificantBits());

    /// <summary>1 where a figure is over the limit, and 0 elsewhere.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Over(Lanes values, float limit) => Vector256.GreaterThan(values, All(limit)) & Lanes.One;

    /// <summary>The weighted mean over the channels; 0 when none has weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Mean(Lanes values, Lanes weights) => values.Dot(weights) / (weights.Total() + 1e-12f);

    /// <summary>The mean of the higher half of the channels' figures: of two channels, the higher one.</summary>
    public static float UpperMean(Lanes values, ChannelSet channels)
    {
        Span<float> sorted = stackalloc float[Frame.Channels];
        var count = 0;
        foreach (var channel in channels)
        {
            var at = count++;
            for (; at > 0 && sorted[at - 1] > values[channel]; at--)
            {
                sorted[at] = sorted[at - 1];
            }

            sorted[at] = values[channel];
        }

        return Few.Mean(sorted[(count / 2)..count]);
    }

    /// <summary>For each shift, the sum of a pattern times every <paramref name="stride"/>th of a signal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Correlate(ReadOnlySpan<Lanes> pattern, ReadOnlySpan<Lanes> signal, int stride, Span<Lanes> sums)
    {
        for (var shift = 0; shift < sums.Length; shift += ShiftsAtOnce)
        {
            ref var at = ref MemoryMarshal.GetReference(
                signal.Slice(shift, ((pattern.Length - 1) * stride) + ShiftsAtOnce));
            Lanes a = default, b = default, c = default, d = default, e = default, f = default;
            nint first = 0;
            foreach (var sample in pattern)
            {
                ref var six = ref Unsafe.Add(ref at, first);
                a = sample.TimesPlus(six, a);
                b = sample.TimesPlus(Unsafe.Add(ref six, 1), b);
                c = sample.TimesPlus(Unsafe.Add(ref six, 2), c);
                d = sample.TimesPlus(Unsafe.Add(ref six, 3), d);
                e = sample.TimesPlus(Unsafe.Add(ref six, 4), e);
                f = sample.TimesPlus(Unsafe.Add(ref six, 5), f);
                first += stride;
            }

            var results = sums.Slice(shift, ShiftsAtOnce);
            (results[0], results[1], results[2], results[3], results[4], results[5]) = (a, b, c, d, e, f);
        }
    }

    /// <summary>One channel's figures, out of those of all eight.</summary>
    public static void Pick(ReadOnlySpan<Lanes> figures, int channel, Span<float> picked)
    {
        var all = MemoryMarshal.Cast<Lanes, float>(figures)[channel..];
        for (var i = 0; i < picked.Length; i++)
        {
            picked[i] = all[i * Frame.Channels];
        }
    }

    /// <summary>The binary logarithm of positive figures: exact at powers of two, and straight between them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Octaves(this Lanes values) =>
        Vector256.ConvertToSingle(values.AsInt32() - Lanes.One.AsInt32()) * (1f / (1 << 23));

    /// <summary>
    /// The natural logarithm of positive figures, to 0.004: the exponent's bits, and a parabola over the mantissa.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Log(Lanes values)
    {
        const int MantissaBits = 23;
        const float Unit = 1f / (1 << MantissaBits);
        var bits = values.AsInt32() - Lanes.One.AsInt32();
        var mantissa = Vector256.ConvertToSingle(bits & Vector256.Create((1 << MantissaBits) - 1)) * Unit;
        return ((Vector256.ConvertToSingle(bits) * Unit) + (mantissa * (Lanes.One - mantissa) * 0.3466f)) * 0.693147f;
    }
}
