using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Detection;

/// <summary>The last steps of one quantity on eight channels. Before the first step it is 0.</summary>
/// <param name="steps">How many are held: a power of two.</param>
/// <param name="longestRow">The most steps that <see cref="Row"/> is asked for.</param>
internal sealed class Trace(int steps, int longestRow = 0)
{
    // The end has room for the first steps again, so that a row need not wrap around.
    private readonly AlignedFrames _ring = new(steps + longestRow);
    private readonly int _mask = steps - 1;

    /// <summary>For loops, which thus keep the ring in registers. A step is at its number modulo the length.</summary>
    public Span<Vector256<float>> Ring
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _ring.Vectors[..(_mask + 1)];
    }

    public ref Vector256<float> this[long step]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref _ring.Vectors[(int)step & _mask];
    }

    /// <summary>The places of a step and of those after it, up to where the ring wraps around.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Vector256<float>> From(long step) => Ring[((int)step & _mask)..];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Vector256<float>> Row(long first, int count)
    {
        var at = (int)first & _mask;
        if (at + count > _mask + 1)
        {
            RepeatStart(at + count - _mask - 1);
        }

        return _ring.Vectors.Slice(at, count);
    }

    public Vector256<float> Max(long first, int count, int stride = 1)
    {
        var ring = Ring;
        var max = this[first];
        for (int i = 1, at = (int)first + stride; i < count; i++, at += stride)
        {
            max = Vector256.MaxNative(max, ring[at & (ring.Length - 1)]);
        }

        return max;
    }

    public Vector256<float> Mean(long first, int count, int stride = 1)
    {
        var ring = Ring;
        var sum = this[first];
        for (int i = 1, at = (int)first + stride; i < count; i++, at += stride)
        {
            sum += ring[at & (ring.Length - 1)];
        }

        return sum * (1f / count);
    }

    private void RepeatStart(int count) => Ring[..count].CopyTo(_ring.Vectors[(_mask + 1)..]);
}
