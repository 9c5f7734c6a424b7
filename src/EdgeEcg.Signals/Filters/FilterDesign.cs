using System.Numerics;
using MathNet.Numerics;

namespace EdgeEcg.Signals.Filters;

/// <summary>The coefficients of one second-order section, with a0 = 1.</summary>
internal readonly record struct BiquadSection(double B0, double B1, double B2, double A1, double A2)
{
    /// <summary>The section's gain and phase at a frequency.</summary>
    public Complex Response(double frequencyHz, double rateHz)
    {
        var delay = Complex.FromPolarCoordinates(1, -Constants.Pi2 * frequencyHz / rateHz);
        return Polynomial.Evaluate(delay, B0, B1, B2) / Polynomial.Evaluate(delay, 1, A1, A2);
    }
}

/// <summary>Designs filters from hertz and a sample rate.</summary>
internal static class FilterDesign
{
    /// <summary>A Butterworth low-pass of even order.</summary>
    public static BiquadSection[] LowPass(int order, double cutoffHz, double rateHz) =>
        Butterworth(order, cutoffHz, rateHz, zero: -1, passHz: 0);

    /// <summary>A Butterworth high-pass of even order.</summary>
    public static BiquadSection[] HighPass(int order, double cutoffHz, double rateHz) =>
        Butterworth(order, cutoffHz, rateHz, zero: 1, passHz: rateHz / 2);

    /// <summary>
    /// A linear-phase low-pass of 2 × <paramref name="reach"/> + 1 taps, half-way down at the cut-off.
    /// </summary>
    public static float[] LinearPhaseLowPass(int reach, double cutoffHz, double rateHz) =>
        WindowedSinc((2 * reach) + 1, reach, cutoffHz / rateHz, reach + 1);

    /// <summary>A sinc around any centre, under a Kaiser window (β = 5: 54 dB of stop band), with gain 1.</summary>
    internal static float[] WindowedSinc(int taps, double centre, double cyclesPerSample, double halfWidth)
    {
        const double Beta = 5;
        var (weights, sum) = (new double[taps], 0.0);
        for (var tap = 0; tap < taps; tap++)
        {
            var (edge, halfTurns) = ((tap - centre) / halfWidth, 2 * cyclesPerSample * (tap - centre));
            var sinc = halfTurns == 0 ? 1 : Math.Sin(Math.PI * halfTurns) / (Math.PI * halfTurns);
            sum += weights[tap] = sinc * BesselI0(Beta * Math.Sqrt(Math.Max(0, 1 - (edge * edge))));
        }

        var scaled = new float[taps];
        for (var tap = 0; tap < taps; tap++)
        {
            scaled[tap] = (float)(weights[tap] / sum);
        }

        return scaled;
    }

    // By its power series, up to 5. Math.NET has it too, but would be loaded and compiled at every start.
    private static double BesselI0(double x)
    {
        var (sum, root) = (1.0, 1.0);
        for (var k = 1; k <= 16; k++)
        {
            root *= x / (2 * k);
            sum += root * root;
        }

        return sum;
    }

    private static BiquadSection[] Butterworth(int order, double cutoffHz, double rateHz, double zero, double passHz)
    {
        if (order < 2 || order.IsOdd())
        {
            throw new ArgumentOutOfRangeException(nameof(order), order, "The order must be even.");
        }

        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(cutoffHz);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(cutoffHz, rateHz / 2);
        var warped = Trig.Tan(Math.PI * cutoffHz / rateHz);
        return [.. Enumerable.Range(0, order / 2).Select(pair =>
        {
            var analog = Complex.FromPolarCoordinates(warped, Math.PI * ((2 * pair) + order + 1) / (2 * order));
            return Section(zero, (1 + analog) / (1 - analog), passHz, rateHz);
        })];
    }

    /// <summary>A zero and a pole with their conjugates, scaled to gain 1 at <paramref name="passHz"/>.</summary>
    private static BiquadSection Section(Complex zero, Complex pole, double passHz, double rateHz)
    {
        var shape =
            new BiquadSection(1, -2 * zero.Real, zero.MagnitudeSquared(), -2 * pole.Real, pole.MagnitudeSquared());
        var scale = 1 / shape.Response(passHz, rateHz).Magnitude;
        return shape with { B0 = scale, B1 = shape.B1 * scale, B2 = shape.B2 * scale };
    }
}
