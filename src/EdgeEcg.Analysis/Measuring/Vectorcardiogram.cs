using System.Numerics;
using System.Runtime.Intrinsics;

namespace EdgeEcg.Analysis.Measuring;

/// <summary>The average beat in Frank's leads: X to the left, Y to the feet, Z to the back.</summary>
/// <param name="Microvolts">One point for each of <see cref="AverageBeat.Frames"/>.</param>
/// <param name="QrsTAngleDegrees">The angle in space between the mean QRS and T vectors, from 0 to 180.</param>
internal sealed record Vectorcardiogram(IReadOnlyList<Vector3> Microvolts, double? QrsTAngleDegrees)
{
    // The inverse Dower matrix (Edenbrandt and Pahlm 1988), in a frame's order: I, II, V1 to V6.
    private static readonly Vector256<float> ToX =
        Vector256.Create(0.156f, -0.010f, -0.172f, -0.074f, 0.122f, 0.231f, 0.239f, 0.194f);

    private static readonly Vector256<float> ToY =
        Vector256.Create(-0.227f, 0.887f, 0.057f, -0.019f, -0.106f, -0.022f, 0.041f, 0.048f);

    private static readonly Vector256<float> ToZ =
        Vector256.Create(0.022f, 0.102f, -0.229f, -0.310f, -0.246f, -0.063f, 0.055f, 0.108f);

    internal static Vectorcardiogram Of(ReadOnlySpan<Vector256<float>> beat, WaveEdges edges)
    {
        var loop = new Vector3[beat.Length];
        for (var i = 0; i < loop.Length; i++)
        {
            loop[i] = ToFrank(beat[i]);
        }

        return new Vectorcardiogram(loop, edges.T is { } t
            ? Angle(ToFrank(beat.Mean(edges.Qrs.Onset, edges.Qrs.End)), ToFrank(beat.Mean(edges.Qrs.End, t.End)))
            : null);
    }

    private static Vector3 ToFrank(Vector256<float> leads) =>
        new(Vector256.Dot(leads, ToX), Vector256.Dot(leads, ToY), Vector256.Dot(leads, ToZ));

    private static double? Angle(Vector3 qrs, Vector3 t) => qrs.Length() * t.Length() is > 0 and var lengths
        ? double.RadiansToDegrees(Math.Acos(Math.Clamp(Vector3.Dot(qrs, t) / lengths, -1, 1)))
        : null;
}
