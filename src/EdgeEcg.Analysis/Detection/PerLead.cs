using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Signals;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Detection;

/// <summary>Arithmetic on one figure for each of the eight channels. None of the figures may be NaN.</summary>
internal static class PerLead
{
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
