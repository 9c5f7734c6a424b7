using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EdgeEcg.Signals.Filters;

/// <summary>
/// A chain of second-order sections on all eight channels, starting from rest. The state is double, since poles
/// close to the unit circle amplify rounding.
/// </summary>
internal sealed class IirFilter(params IEnumerable<BiquadSection> sections)
{
    // A flat input would otherwise decay into subnormal numbers, which many processors handle very slowly.
    private const double Floor = 1e-20;

    private readonly Stage[] _stages = [.. sections.Select(section => new Stage { Section = section })];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Frame Process(Frame frame)
    {
        var (low, high) = Vector256.Widen(frame.Microvolts);
        foreach (ref var stage in _stages.AsSpan())
        {
            low = Step(stage.Section, low, ref stage.Low1, ref stage.Low2);
            high = Step(stage.Section, high, ref stage.High1, ref stage.High2);
        }

        return new Frame(Vector256.Narrow(low, high));
    }

    // Transposed direct form II.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Step(
        in BiquadSection section, Vector256<double> x, ref Vector256<double> first, ref Vector256<double> second)
    {
        var y = (x * section.B0) + first;
        first = (x * section.B1) + second - (y * section.A1);
        second = (x * section.B2) + Vector256.Create(Floor) - (y * section.A2);
        return y;
    }

    private struct Stage
    {
        public BiquadSection Section;
        public Vector256<double> Low1;
        public Vector256<double> Low2;
        public Vector256<double> High1;
        public Vector256<double> High2;
    }
}
