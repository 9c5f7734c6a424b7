using System.Runtime.Intrinsics;
using EdgeEcg.Signals.Filters;
using MathNet.Numerics;

namespace EdgeEcg.Signals.Wavelets;

/// <summary>One scale of the continuous wavelet transform, on all eight channels.</summary>
internal sealed class MorletWavelet
{
    // Half the usual 6, which would smear P, QRS and T into one another.
    private const double RadiansPerSigma = 3;
    private const double ReachSigmas = 3;

    private readonly float[] _real;
    private readonly float[] _imaginary;
    private readonly int _hop;

    /// <summary>Scaled so that a sine at <paramref name="frequencyHz"/> has its own amplitude as magnitude.</summary>
    public MorletWavelet(double frequencyHz, double rateHz)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(frequencyHz);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(frequencyHz, rateHz / 2);
        var turn = Constants.Pi2 * frequencyHz / rateHz;
        var sigma = RadiansPerSigma / turn;
        var reach = (int)Math.Ceiling(ReachSigmas * sigma);
        var taps = Generate.LinearRange(-reach, reach);
        var area = taps.Sum(Bell);

        // So short a wavelet must have its mean taken out, or it would answer to a level baseline.
        var mean = taps.Sum(tap => Bell(tap) * Math.Cos(turn * tap)) / area;
        _real = Array.ConvertAll(taps, tap => (float)(2 * Bell(tap) * (Math.Cos(turn * tap) - mean) / area));
        _imaginary = Array.ConvertAll(taps, tap => (float)(2 * Bell(tap) * Math.Sin(turn * tap) / area));
        _hop = Math.Max(1, (int)sigma);

        double Bell(double tap) => Math.Exp(-0.5 * tap * tap / (sigma * sigma));
    }

    /// <summary>
    /// A row of a scalogram: the RMS magnitude in each whole run of <paramref name="columnFrames"/> frames.
    /// The signal is held level beyond its ends.
    /// </summary>
    public Frame[] Magnitudes(ReadOnlySpan<Frame> frames, int columnFrames)
    {
        var row = new Frame[frames.Length / columnFrames];
        var padded = new Frame[frames.Length + _real.Length];
        for (var i = 0; row.Length > 0 && i < padded.Length; i++)
        {
            padded[i] = frames[Math.Clamp(i - (_real.Length / 2), 0, frames.Length - 1)];
        }

        // The magnitude changes little within one sigma, so a column needs no more points than that.
        var points = (columnFrames + _hop - 1) / _hop;
        for (var column = 0; column < row.Length; column++)
        {
            var power = Vector256<float>.Zero;
            for (var point = 0; point < points; point++)
            {
                var around = padded.AsSpan((column * columnFrames) + (((2 * point) + 1) * columnFrames / (2 * points)));
                var real = FirFilter.Dot(_real, around).Microvolts;
                var imaginary = FirFilter.Dot(_imaginary, around).Microvolts;
                power += (real * real) + (imaginary * imaginary);
            }

            row[column] = new Frame(Vector256.Sqrt(power / points));
        }

        return row;
    }
}
