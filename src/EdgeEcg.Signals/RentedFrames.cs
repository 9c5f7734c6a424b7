using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Signals;

/// <summary>
/// Working memory from the shared pool, so that a window leaves no garbage; aligned, as <see cref="AlignedFrames"/> is.
/// It holds what its last user left. Dispose it once.
/// </summary>
internal readonly struct RentedFrames : IDisposable
{
    private const int FrameBytes = Frame.Channels * sizeof(float);

    private readonly Frame[] _array;
    private readonly nint _offset;
    private readonly int _length;

    public RentedFrames(int length)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(length);
        (_array, _length) = (ArrayPool<Frame>.Shared.Rent(length + 1), length);
        _offset = Unsafe.ByteOffset(ref _array[0], ref Unsafe.NullRef<Frame>()) & (FrameBytes - 1);
    }

    public Span<Frame> Frames => MemoryMarshal.Cast<Eight, Frame>(Vectors);

    public Span<Eight> Vectors
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(
            ref Unsafe.As<Frame, Eight>(ref Unsafe.AddByteOffset(ref _array[0], _offset)), _length);
    }

    public void Dispose() => ArrayPool<Frame>.Shared.Return(_array);
}
