using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace EdgeEcg.Signals;

/// <summary>
/// An array of frames that begins on a cache line. In a plain array every second frame lies across two lines, and
/// takes twice as long to load. If the collector moves it, only that speed is lost.
/// </summary>
internal readonly struct AlignedFrames
{
    private const int LineBytes = 64;

    private readonly byte[] _bytes;
    private readonly nint _offset;

    /// <param name="pinned">The collector never moves it. That is for what is made once and lasts.</param>
    public AlignedFrames(int length, bool pinned = false)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(length);
        _bytes = GC.AllocateArray<byte>(checked((length * Frame.Channels * sizeof(float)) + LineBytes), pinned);
        _offset = Unsafe.ByteOffset(ref _bytes[0], ref Unsafe.NullRef<byte>()) & (LineBytes - 1);
        Length = length;
    }

    public int Length { get; }

    public Span<Frame> Frames
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.As<byte, Frame>(ref Start), Length);
    }

    public Span<Vector256<float>> Vectors
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.As<byte, Vector256<float>>(ref Start), Length);
    }

    private ref byte Start
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_bytes), _offset);
    }
}
