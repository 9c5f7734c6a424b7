using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EdgeEcg.Analysis.Detection.Edge;

/// <summary>Places a beat's peak: where the leads together stand furthest from the wave on both sides.</summary>
internal static class Deflections
{
    public const int Count = (2 * Reach) + 1;

    // The peak is sought within 64 ms of the envelope's, and measured against the wave 64 ms before and after it.
    private const int Reach = 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> At(Trace wave, long step) =>
        wave[step] - ((wave[step - Reach] + wave[step + Reach]) * 0.5f);

    /// <summary>The weighted sum of the leads' squared deflections at each step around a centre.</summary>
    public static void Measure(Trace wave, long centre, Vector256<float> weights, Span<float> deflections)
    {
        for (var i = 0; i < Count; i++)
        {
            var deflection = At(wave, centre - Reach + i);
            deflections[i] = deflection.Dot(deflection * weights);
        }
    }

    public static int Largest(ReadOnlySpan<float> deflections)
    {
        var largest = 1;
        for (var i = 2; i < Count - 1; i++)
        {
            largest = deflections[i] > deflections[largest] ? i : largest;
        }

        return largest;
    }

    /// <summary>An index, or the larger of its neighbours.</summary>
    public static int Climb(ReadOnlySpan<float> deflections, int index)
    {
        var neighbour = deflections[index + 1] > deflections[index - 1] ? index + 1 : index - 1;
        return deflections[neighbour] > deflections[index] ? Math.Clamp(neighbour, 1, Count - 2) : index;
    }

    /// <summary>The frame of the peak at or next to an index, by a parabola through three steps.</summary>
    public static long Frame(ReadOnlySpan<float> deflections, long centre, int index)
    {
        index = Climb(deflections, index);
        var (before, top, after) = (deflections[index - 1], deflections[index], deflections[index + 1]);
        var bend = (2 * top) - before - after;
        var between = bend > 0 ? Math.Clamp((after - before) / (2 * bend), -0.5f, 0.5f) : 0;
        return ((centre - Reach + index) * QrsTraces.FramesPerStep)
            + (int)MathF.Round(between * QrsTraces.FramesPerStep);
    }
}
