using System.Runtime.Intrinsics;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Alarms;

/// <summary>How far a point stands from the chord between two others, which wander hardly moves.</summary>
internal static class Deflection
{
    public const int Reach = 6;
    public const int BroadReach = 15;

    /// <summary>Over 20 ms to either side: most of a narrow QRS, and a third of a P wave.</summary>
    public static Eight Sharp(ReadOnlySpan<Eight> points, int at) => Over(points, at, 2);

    /// <summary>Over 60 ms: all of either.</summary>
    public static Eight Height(ReadOnlySpan<Eight> points, int at) => Over(points, at, Reach);

    /// <summary>Over 150 ms: the broadest complex, or a wave of flutter.</summary>
    public static Eight Broad(ReadOnlySpan<Eight> points, int at) => Over(points, at, BroadReach);

    private static Eight Over(ReadOnlySpan<Eight> points, int at, int reach) =>
        Vector256.Abs(points[at] - ((points[at - reach] + points[at + reach]) * 0.5f));
}
