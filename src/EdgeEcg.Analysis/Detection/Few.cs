using System.Runtime.Intrinsics;

namespace EdgeEcg.Analysis.Detection;

/// <summary>
/// Figures of a few finite numbers. The library's sorts and tensor routines are made for many: on so few they are
/// slower, and they take long to compile.
/// </summary>
internal static class Few
{
    private const int MostValues = 16;

    /// <summary>Of 1 to 16 numbers from 0 up, in rising order, the one that has the given share before it.</summary>
    public static float Quantile(ReadOnlySpan<float> values, float share)
    {
        Span<float> padded = stackalloc float[MostValues];
        values.CopyTo(padded);
        var (early, late) = (Vector256.Create<float>(padded), Vector256.Create<float>(padded[(MostValues / 2)..]));
        Vector256<int> belowEarly = default, belowLate = default;
        foreach (var value in values)
        {
            belowEarly -= Vector256.LessThan(Vector256.Create(value), early).AsInt32();
            belowLate -= Vector256.LessThan(Vector256.Create(value), late).AsInt32();
        }

        // It is the largest of those that have no more than that below them.
        var most = Vector256.Create((int)(share * values.Length));
        var eight = Vector256.MaxNative(
            early & Vector256.LessThanOrEqual(belowEarly, most).AsSingle(),
            late & Vector256.LessThanOrEqual(belowLate, most).AsSingle());
        var four = Vector128.MaxNative(eight.GetLower(), eight.GetUpper());
        return float.MaxNative(float.MaxNative(four[0], four[1]), float.MaxNative(four[2], four[3]));
    }

    public static float Most(ReadOnlySpan<float> values)
    {
        var most = values[0];
        foreach (var value in values)
        {
            most = float.MaxNative(most, value);
        }

        return most;
    }

    /// <summary>The first, if several are as large.</summary>
    public static int IndexOfMost(ReadOnlySpan<float> values)
    {
        var (most, at) = (Most(values), 0);
        while (values[at] < most)
        {
            at++;
        }

        return at;
    }

    public static float Mean(ReadOnlySpan<float> values)
    {
        var sum = 0f;
        foreach (var value in values)
        {
            sum += value;
        }

        return sum / values.Length;
    }
}
