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

    /// <summary>The most steps of the slope that it looks at in one go.</summary>
    public const int LongestRow = (2 * Reach) + MostShifts;

    private const int MostShifts = 2 * PerLead.ShiftsAtOnce;
    private const int BeatsRemembered = 12;

    // Keeps the means of a flat lead from decaying into subnormal numbers, which are slow.
    private const float Tiny = 1e-6f;

    // Another deflection takes over only when it is clearly larger, so that the peak does not hop between R and S.
    private const float TakeOverRatio = 1.5f;

    private readonly AlignedFrames _slope = new(2 * Reach);
    private readonly float[] _deflection = new float[Deflections.Count];
    private readonly AlignedFrames _products = new(MostShifts);
    private readonly AlignedFrames _correlations = new(MostShifts);
    private readonly float[] _pooled = new float[MostShifts];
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

        var shifts = (2 * mostShift) + 1;
        var products = _products.Vectors[..(shifts <= PerLead.ShiftsAtOnce ? PerLead.ShiftsAtOnce : MostShifts)];
        var row = slope.Row(candidate.Step - mostShift - Reach, (2 * Reach) + products.Length);
        PerLead.Correlate(_slope.Vectors, row, stride: 1, products);

        // Each shift's energy is summed outwards from where the first one ends: taking off what has left the window
        // would keep the rounding of a large spike.
        var correlations = _correlations.Vectors[..shifts];
        var (before, after) = (Vector256<float>.One, Vector256<float>.Zero);
        foreach (var step in row[shifts..(2 * Reach)])
        {
            before = step.TimesPlus(step, before);
        }

        for (var at = shifts - 1; at >= 0; at--)
        {
            correlations[at] = before = row[at].TimesPlus(row[at], before);
        }

        var (pooled, most) = (_pooled, 0f);
        for (var at = 0; at < correlations.Length; at++)
        {
            var correlation = correlations[at] = products[at] / Vector256.Sqrt((correlations[at] + after) * _energy);
            most = float.MaxNative(most, pooled[at] = correlation.Dot(candidate.Weights));
            after = row[(2 * Reach) + at].TimesPlus(row[(2 * Reach) + at], after);
        }

        for (var at = 0; most > 0 && at < shifts; at++)
        {
            if (pooled[at] == most)
            {
                return new Likeness(at - mostShift, most, correlations[at], products[at] / _energy);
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
}
