using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EdgeEcg.Analysis.Detection.Edge;

/// <summary>The last four seconds of one quantity on eight channels, by step. Before the first step it is 0.</summary>
internal sealed class Trace
{
    public const int Steps = 512;

    private const int LongestRow = 32;

    // The end has room for the first steps again, so that a row need not wrap around.
    private Ring _ring;

    public ref Vector256<float> this[long step]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref _ring[(int)step & (Steps - 1)];
    }

    /// <summary>Up to 32 steps in a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Vector256<float>> Row(long first, int count)
    {
        var at = (int)first & (Steps - 1);
        Span<Vector256<float>> ring = _ring;
        for (var i = Steps; i < at + count; i++)
        {
            ring[i] = ring[i - Steps];
        }

        return ring.Slice(at, count);
    }

    public Vector256<float> Max(long first, int count, int stride = 1)
    {
        var max = this[first];
        for (var i = 1; i < count; i++)
        {
            max = Vector256.MaxNative(max, this[first + (i * stride)]);
        }

        return max;
    }

    public Vector256<float> Mean(long first, int count, int stride = 1)
    {
        var sum = this[first];
        for (var i = 1; i < count; i++)
        {
            sum += this[first + (i * stride)];
        }

        return sum * (1f / count);
    }

    [InlineArray(Steps + LongestRow)]
    private struct Ring
    {
        private Vector256<float> _first;
    }
}
