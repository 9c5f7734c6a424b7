using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace EdgeEcg.Signals;

/// <summary>Moves one channel's samples into frames and out of them.</summary>
internal static class OneChannel
{
    private const int AtOnce = 4;

    /// <summary>Lays one of the fitted channels, which come in order: the first clears the others as it goes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Lay(ReadOnlySpan<float> samples, int step, int channel, ChannelSet fitted, Span<Frame> frames)
    {
        if (channel == BitOperations.TrailingZeroCount(fitted.Bits))
        {
            Fill(samples, step, channel, frames);
        }
        else
        {
            Insert(samples, step, channel, frames);
        }
    }

    /// <summary>Fills frames with every <paramref name="step"/>th sample. Their other channels become 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Fill(ReadOnlySpan<float> samples, int step, int channel, Span<Frame> frames)
    {
        var lane = Vector256.Equals(Vector256<int>.Indices, Vector256.Create(channel)).AsSingle();
        ref var first = ref FirstOf(samples, step, frames.Length);
        var fours = MemoryMarshal.Cast<Frame, InlineArray4<Vector256<float>>>(frames);
        nint at = 0, stride = step;
        foreach (ref var four in fours)
        {
            four[0] = Vector256.Create(Unsafe.Add(ref first, at)) & lane;
            four[1] = Vector256.Create(Unsafe.Add(ref first, at += stride)) & lane;
            four[2] = Vector256.Create(Unsafe.Add(ref first, at += stride)) & lane;
            four[3] = Vector256.Create(Unsafe.Add(ref first, at += stride)) & lane;
            at += stride;
        }

        for (var i = fours.Length * AtOnce; i < frames.Length; i++)
        {
            frames[i] = new Frame(Vector256.Create(samples[i * step]) & lane);
        }
    }

    /// <summary>Copies a channel out of every <paramref name="step"/>th frame. Tells whether all is finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Gather(ReadOnlySpan<Frame> frames, int step, int channel, Span<float> samples)
    {
        var values = MemoryMarshal.Cast<Frame, float>(frames)[channel..];
        ref var first = ref FirstOf(values, step * Frame.Channels, samples.Length);
        var fours = MemoryMarshal.Cast<float, Vector128<float>>(samples);
        var sums = Vector128<float>.Zero;
        nint at = 0, stride = step * Frame.Channels;
        foreach (ref var four in fours)
        {
            sums += four = Vector128.Create(
                Unsafe.Add(ref first, at),
                Unsafe.Add(ref first, at + stride),
                Unsafe.Add(ref first, at + (2 * stride)),
                Unsafe.Add(ref first, at + (3 * stride)));
            at += AtOnce * stride;
        }

        var sum = Vector128.Sum(sums);
        for (var i = fours.Length * AtOnce; i < samples.Length; i++)
        {
            sum += samples[i] = values[i * step * Frame.Channels];
        }

        return float.IsFinite(sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Insert(ReadOnlySpan<float> samples, int step, int channel, Span<Frame> frames)
    {
        var values = MemoryMarshal.Cast<Frame, float>(frames);
        for (int to = channel, from = 0; (uint)to < (uint)values.Length; to += Frame.Channels, from += step)
        {
            values[to] = samples[from];
        }
    }

    /// <summary>Checks once, for a whole loop, that so many values lie a step apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref float FirstOf(ReadOnlySpan<float> values, int step, int count) =>
        ref MemoryMarshal.GetReference(values[..(count == 0 ? 0 : checked((int)((uint)(count - 1) * (uint)step) + 1))]);
}
