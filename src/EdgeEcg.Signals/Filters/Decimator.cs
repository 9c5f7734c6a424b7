using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Signals.Filters;

/// <summary>Filters a stretch of eight channels, and works out only the frames that are kept.</summary>
internal static class Decimator
{
    // Sums that do not wait for each other, and share the load of each tap.
    private const int AtOnce = 8;

    /// <summary>Output i is the taps' weighted sum of the inputs from i × <paramref name="step"/> on.</summary>
    public static void Run(ReadOnlySpan<float> taps, ReadOnlySpan<Eight> input, int step, Span<Eight> output)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(step);
        var i = 0;
        for (; i + AtOnce <= output.Length; i += AtOnce)
        {
            var span = checked(((AtOnce - 1) * step) + taps.Length);
            Several(taps, ref MemoryMarshal.GetReference(input.Slice(i * step, span)), step, output.Slice(i, AtOnce));
        }

        // Summed in the same order, so that an output does not depend on where a block ends.
        for (; i < output.Length; i++)
        {
            var frames = input.Slice(i * step, taps.Length);
            var sum = Eight.Zero;
            for (var tap = 0; tap < taps.Length; tap++)
            {
                sum = Vector256.MultiplyAddEstimate(Vector256.Create(taps[tap]), frames[tap], sum);
            }

            output[i] = sum;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Several(ReadOnlySpan<float> taps, ref Eight input, nint step, Span<Eight> output)
    {
        Eight a = default, b = default, c = default, d = default, e = default, f = default, g = default, h = default;
        foreach (var tap in taps)
        {
            var weight = Vector256.Create(tap);
            a = Vector256.MultiplyAddEstimate(weight, input, a);
            b = Vector256.MultiplyAddEstimate(weight, Unsafe.Add(ref input, step), b);
            c = Vector256.MultiplyAddEstimate(weight, Unsafe.Add(ref input, 2 * step), c);
            d = Vector256.MultiplyAddEstimate(weight, Unsafe.Add(ref input, 3 * step), d);
            e = Vector256.MultiplyAddEstimate(weight, Unsafe.Add(ref input, 4 * step), e);
            f = Vector256.MultiplyAddEstimate(weight, Unsafe.Add(ref input, 5 * step), f);
            g = Vector256.MultiplyAddEstimate(weight, Unsafe.Add(ref input, 6 * step), g);
            h = Vector256.MultiplyAddEstimate(weight, Unsafe.Add(ref input, 7 * step), h);
            input = ref Unsafe.Add(ref input, 1);
        }

        (output[7], output[6], output[5], output[4]) = (h, g, f, e);
        (output[3], output[2], output[1], output[0]) = (d, c, b, a);
    }
}
