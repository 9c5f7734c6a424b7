using System.Runtime.Intrinsics;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Detection.Edge;

/// <summary>How well a candidate fits a template.</summary>
/// <param name="Shift">Steps from the candidate to where it fits best.</param>
/// <param name="Pooled">The leads' correlations, averaged by their quality.</param>
/// <param name="Correlation">Each lead's correlation.</param>
/// <param name="Gain">The multiple of the template that each lead holds.</param>
internal readonly record struct Likeness(int Shift, float Pooled, Vector256<float> Correlation, Vector256<float> Gain);

/// <summary>The running mean slope of one of the patient's QRS shapes, and where that shape has its peak.</summary>
internal sealed class QrsTemplate
{
    /// <summary>Steps to each side of the centre: 160 ms in all.</summary>
    public const int Reach = 10;

    private const int BeatsRemembered = 12;

    // Keeps the means of a flat lead from decaying into subnormal numbers, which are slow.
    private const float Tiny = 1e-6f;

    // Another deflection takes over only when it is clearly larger, so that the peak does not hop between R and S.
    private const float TakeOverRatio = 1.5f;

    private readonly AlignedFrames _slope = new(2 * Reach);
    private readonly float[] _deflection = new float[Deflections.Count];
    private readonly Fit[] _fits = new Fit[(2 * QrsShapes.MostShift) + 1];
    private Vector256<float> _energy;
    private int _mainDeflection;

    /// <summary>How many beats went into it, up to the number that it remembers.</summary>
    public int Beats { get; private set; }

    /// <summary>Its share of the recent beats.</summary>
    public float Share { get; set; }

    public void Clear() => (Beats, Share) = (0, 0);

    /// <summary>The best fit within some steps of a candidate.</summary>
    public Likeness Compare(Trace slope, in Candidate candidate, int mostShift)
    {
        if (Beats == 0)
        {
            return default;
        }

        var row = slope.Row(candidate.Step - mostShift - Reach, 2 * (Reach + mostShift));
        var expected = _slope.Vectors[..(2 * Reach)];
        var (fits, most) = (_fits, 0f);
        for (var at = 0; at <= 2 * mostShift; at++)
        {
            var found = row.Slice(at, 2 * Reach);
            Vector256<float> early = default, late = default, earlyEnergy = Vector256<float>.One, lateEnergy = default;
            for (var i = 0; i < Reach; i++)
            {
                var (a, b) = (found[i], found[Reach + i]);
                (early, late) = (a.TimesPlus(expected[i], early), b.TimesPlus(expected[Reach + i], late));
                (earlyEnergy, lateEnergy) = (a.TimesPlus(a, earlyEnergy), b.TimesPlus(b, lateEnergy));
            }

            // No branch waits for the result, so the shifts overlap in the processor.
            ref var fit = ref fits[at];
            fit.Product = early + late;
            fit.Correlation = fit.Product / Vector256.Sqrt((earlyEnergy + lateEnergy) * _energy);
            most = float.MaxNative(most, fit.Pooled = fit.Correlation.Dot(candidate.Weights));
        }

        for (var at = 0; most > 0 && at <= 2 * mostShift; at++)
        {
            if (fits[at].Pooled == most)
            {
                return new Likeness(at - mostShift, most, fits[at].Correlation, fits[at].Product / _energy);
            }
        }

        return default;
    }

    /// <summary>Averages a beat in, each lead as far as it was present.</summary>
    public void Learn(Trace slope, long centre, Vector256<float> presence)
    {
        Beats = Math.Min(Beats + 1, BeatsRemembered);
        var rate = Beats == 1 ? Vector256<float>.One : presence / Beats;
        var energy = Vector256<float>.One;
        var row = slope.Row(centre - Reach, 2 * Reach);
        var means = _slope.Vectors[..row.Length];
        for (var i = 0; i < means.Length; i++)
        {
            var mean = means[i] = (row[i].Plus(Tiny) - means[i]).TimesPlus(rate, means[i]);
            energy = mean.TimesPlus(mean, energy);
        }

        _energy = energy;
    }

    /// <summary>Averages in the deflections of the beat just learned, and returns the index of the main one.</summary>
    public int LearnMainDeflection(ReadOnlySpan<float> deflections)
    {
        for (var i = 0; i < _deflection.Length; i++)
        {
            _deflection[i] += (deflections[i] + Tiny - _deflection[i]) / Beats;
        }

        var largest = Deflections.Largest(_deflection);
        _mainDeflection = Beats == 1 || _deflection[largest] > TakeOverRatio * _deflection[_mainDeflection]
            ? largest
            : Deflections.Climb(_deflection, _mainDeflection);
        return _mainDeflection;
    }

    private struct Fit
    {
        public Vector256<float> Product;
        public Vector256<float> Correlation;
        public float Pooled;
    }
}
