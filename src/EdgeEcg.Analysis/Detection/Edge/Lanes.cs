using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Detection.Edge;

/// <summary>Arithmetic on one number for each of the eight channels. None of the numbers may be NaN.</summary>
internal static class Lanes
{
    /// <summary>1 for the given channels, 0 for the others.</summary>
    public static Vector256<float> Ones(ChannelSet channels) =>
        default(Frame).With(channels, new Frame(Vector256<float>.One)).Microvolts;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Plus(this Vector256<float> values, float more) => values + Vector256.Create(more);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> TimesPlus(this Vector256<float> values, float factor, Vector256<float> more) =>
        Vector256.MultiplyAddEstimate(values, Vector256.Create(factor), more);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> TimesPlus(
        this Vector256<float> values, Vector256<float> factors, Vector256<float> more) =>
        Vector256.MultiplyAddEstimate(values, factors, more);

    /// <summary>The sum of the products. x86 has an instruction for it, which is slower than this.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Dot(this Vector256<float> values, Vector256<float> weights)
    {
        var products = values * weights;
        return Vector128.Sum(products.GetLower() + products.GetUpper());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Within(this Vector256<float> values, float lowest, float highest) =>
        Vector256.ClampNative(values, Vector256.Create(lowest), Vector256.Create(highest));

    public static ChannelSet Above(this Vector256<float> values, float limit) =>
        new((byte)Vector256.GreaterThan(values, Vector256.Create(limit)).ExtractMostSignificantBits());

    /// <summary>The binary logarithm of positive numbers: exact at powers of two, and straight between them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Octaves(this Vector256<float> values) =>
        Vector256.ConvertToSingle(values.AsInt32() - Vector256<float>.One.AsInt32()) * (1f / (1 << 23));
}
