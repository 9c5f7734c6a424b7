using System.Numerics;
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

    // A lone channel has eight outputs in each sum, and is copied to the stack if it is no longer than this.
    private const int LoneAtOnce = AtOnce * Frame.Channels;
    private const int MostLoneInputs = 1024;

    /// <summary>The same as without <paramref name="fitted"/>, but quicker if all channels but one hold 0.</summary>
    public static void Run(
        ReadOnlySpan<float> taps, ReadOnlySpan<Eight> input, int step, Span<Eight> output, ChannelSet fitted)
    {
        if (fitted.Count == 1 && output.Length > AtOnce && step is > 0 and <= AtOnce && input.Length <= MostLoneInputs)
        {
            RunLone(taps, input, step, output, BitOperations.TrailingZeroCount(fitted.Bits));
        }
        else
        {
            Run(taps, input, step, output);
        }
    }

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

    /// <summary>Deals the inputs into a row for each phase, so that a vector serves eight outputs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void RunLone(
        ReadOnlySpan<float> taps, ReadOnlySpan<Eight> input, int step, Span<Eight> output, int channel)
    {
        var frames = MemoryMarshal.Cast<Eight, Frame>(input[..checked(((output.Length - 1) * step) + taps.Length)]);
        var sumCount = (output.Length + LoneAtOnce - 1) / LoneAtOnce * LoneAtOnce;
        var rowLength = sumCount + (taps.Length / step);
        Span<float> rows = stackalloc float[step * rowLength];
        Span<float> sums = stackalloc float[sumCount];
        for (var phase = 0; phase < step; phase++)
        {
            var row = rows.Slice(phase * rowLength, (frames.Length - phase + step - 1) / step);
            OneChannel.Gather(frames[phase..], step, channel, row);
        }

        for (var first = 0; first < sumCount; first += LoneAtOnce)
        {
            Eight a = default, b = default, c = default, d = default;
            Eight e = default, f = default, g = default, h = default;
            var (at, phase) = (first, 0);
            foreach (var tap in taps)
            {
                var weight = Vector256.Create(tap);
                var row = MemoryMarshal.Cast<float, Eight>(rows.Slice(at + (phase * rowLength), LoneAtOnce));
                a = Vector256.MultiplyAddEstimate(weight, row[0], a);
                b = Vector256.MultiplyAddEstimate(weight, row[1], b);
                c = Vector256.MultiplyAddEstimate(weight, row[2], c);
                d = Vector256.MultiplyAddEstimate(weight, row[3], d);
                e = Vector256.MultiplyAddEstimate(weight, row[4], e);
                f = Vector256.MultiplyAddEstimate(weight, row[5], f);
                g = Vector256.MultiplyAddEstimate(weight, row[6], g);
                h = Vector256.MultiplyAddEstimate(weight, row[7], h);
                if (++phase == step)
                {
                    (at, phase) = (at + 1, 0);
                }
            }

            var results = MemoryMarshal.Cast<float, Eight>(sums.Slice(first, LoneAtOnce));
            (results[7], results[6], results[5], results[4]) = (h, g, f, e);
            (results[3], results[2], results[1], results[0]) = (d, c, b, a);
        }

        OneChannel.Fill(sums, step: 1, channel, MemoryMarshal.Cast<Eight, Frame>(output));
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
