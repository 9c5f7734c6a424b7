using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EdgeEcg.Devices;

/// <summary>Picks 16 bytes out of two vectors of 16, with the table look-up that NEON and SSE both have.</summary>
internal readonly struct ByteShuffle
{
    /// <summary>As a source, gives a byte of 0.</summary>
    public const int Nothing = -1;

    private const int Bytes = 16;

    private readonly Vector128<byte> _ofFirst;
    private readonly Vector128<byte> _ofSecond;

    /// <param name="source">For each byte of the result, its place among the 32, or <see cref="Nothing"/>.</param>
    public ByteShuffle(Func<int, int> source)
    {
        for (var i = 0; i < Bytes; i++)
        {
            var place = source(i);
            _ofFirst = _ofFirst.WithElement(i, (byte)(place < Bytes ? place : Nothing));
            _ofSecond = _ofSecond.WithElement(i, (byte)(place < Bytes ? Nothing : place - Bytes));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector128<byte> Of(Vector128<byte> first, Vector128<byte> second) =>
        Vector128.Shuffle(first, _ofFirst) | Vector128.Shuffle(second, _ofSecond);
}
