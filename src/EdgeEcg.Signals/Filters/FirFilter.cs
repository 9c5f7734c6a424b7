using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace EdgeEcg.Signals.Filters;

/// <summary>The sum that every finite filter comes down to.</summary>
internal static class FirFilter
{
    /// <summary>Sums that do not wait for each other. <see cref="Dot"/> is quickest on a multiple of them.</summary>
    internal const int TapsAtOnce = 4;

    /// <summary>The weighted sum of the first frames of a span.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Frame Dot(ReadOnlySpan<float> weights, ReadOnlySpan<Frame> frames)
    {
        var count = weights.Length;
        ref var weight = ref MemoryMarshal.GetReference(weights);
        ref var frame = ref Unsafe.As<Frame, Vector256<float>>(ref MemoryMarshal.GetReference(frames[..count]));
        Vector256<float> a = default, b = default, c = default, d = default;
        for (; count >= TapsAtOnce; count -= TapsAtOnce)
        {
            a = Vector256.MultiplyAddEstimate(Vector256.Create(weight), frame, a);
            b = Vector256.MultiplyAddEstimate(Vector256.Create(Unsafe.Add(ref weight, 1)), Unsafe.Add(ref frame, 1), b);
            c = Vector256.MultiplyAddEstimate(Vector256.Create(Unsafe.Add(ref weight, 2)), Unsafe.Add(ref frame, 2), c);
            d = Vector256.MultiplyAddEstimate(Vector256.Create(Unsafe.Add(ref weight, 3)), Unsafe.Add(ref frame, 3), d);
            weight = ref Unsafe.Add(ref weight, TapsAtOnce);
            frame = ref Unsafe.Add(ref frame, TapsAtOnce);
        }

        for (var i = 0; i < count; i++)
        {
            a = Vector256.MultiplyAddEstimate(Vector256.Create(Unsafe.Add(ref weight, i)), Unsafe.Add(ref frame, i), a);
        }

        return new Frame(a + b + (c + d));
    }
}
