using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace EdgeEcg.Signals.Filters;

/// <summary>A symmetric filter on all eight channels, starting from rest. It delays by half its length.</summary>
public sealed class FirFilter(float[] taps)
{
    /// <summary>Sums that do not wait for each other. <see cref="Dot"/> is quickest on a multiple of them.</summary>
    internal const int TapsAtOnce = 4;

    // Each frame is stored twice, so that the newest ones always lie in a row.
    private readonly Frame[] _recent = new Frame[2 * taps.Length];
    private int _oldest;

    public int DelayFrames => taps.Length / 2;

    /// <summary>The output for the frames added so far. A decimator reads it only now and then.</summary>
    public Frame Output => Dot(taps, _recent.AsSpan(_oldest));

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

    public void Add(Frame frame)
    {
        _recent[_oldest] = _recent[_oldest + taps.Length] = frame;
        _oldest = _oldest + 1 == taps.Length ? 0 : _oldest + 1;
    }

    public Frame Process(Frame frame)
    {
        Add(frame);
        return Output;
    }
}
