using System.Numerics;

namespace EdgeEcg.Signals;

/// <summary>The newest frames of a stream, addressed by their place in the whole stream.</summary>
internal sealed class FrameHistory(int capacity)
{
    private readonly Frame[] _ring = new Frame[BitOperations.RoundUpToPowerOf2((uint)capacity)];

    /// <summary>How many frames were ever added.</summary>
    public long Count { get; private set; }

    /// <summary>The oldest frame still held.</summary>
    public long First => Math.Max(0, Count - _ring.Length);

    /// <summary>A frame between <see cref="First"/> and <see cref="Count"/>; beyond them, the nearest one.</summary>
    public Frame this[long sample] => _ring[Math.Max(Math.Min(sample, Count - 1), First) & (_ring.Length - 1)];

    public void Add(Frame frame) => _ring[Count++ & (_ring.Length - 1)] = frame;

    public void Add(ReadOnlySpan<Frame> frames)
    {
        while (!frames.IsEmpty)
        {
            var free = _ring.AsSpan((int)(Count & (_ring.Length - 1)));
            var count = Math.Min(free.Length, frames.Length);
            frames[..count].CopyTo(free);
            frames = frames[count..];
            Count += count;
        }
    }

    public void CopyTo(long start, Span<Frame> frames)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(start, First);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(start + frames.Length, Count);
        var older = _ring.AsSpan((int)(start & (_ring.Length - 1)));
        var beforeWrap = Math.Min(older.Length, frames.Length);
        older[..beforeWrap].CopyTo(frames);
        _ring.AsSpan(0, frames.Length - beforeWrap).CopyTo(frames[beforeWrap..]);
    }
}
