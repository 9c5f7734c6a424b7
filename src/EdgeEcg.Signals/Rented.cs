using System.Buffers;

namespace EdgeEcg.Signals;

/// <summary>
/// Working memory from the shared pool, so that a window leaves no garbage. It holds what its last user left. Dispose
/// it once.
/// </summary>
public readonly struct Rented<T>(int length) : IDisposable
{
    private readonly T[] _array = ArrayPool<T>.Shared.Rent(length);

    public Span<T> Span => new(_array, 0, length);

    public Memory<T> Memory => new(_array, 0, length);

    public void Dispose() => ArrayPool<T>.Shared.Return(_array);
}
