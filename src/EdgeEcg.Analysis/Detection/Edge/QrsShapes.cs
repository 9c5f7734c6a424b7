using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EdgeEcg.Analysis.Detection.Edge;

/// <summary>The three QRS shapes that the patient has shown most of late, and one that was refused.</summary>
internal sealed class QrsShapes(QrsTraces traces, LeadLevels levels)
{
    /// <summary>How far noise may move the envelope's peak from where a template fits: 40 ms.</summary>
    public const int MostShift = 5;

    private const float SameShapeCorrelation = 0.75f;
    private const float ShareRate = 1f / 24;

    // A refused shape gives way to a taller one, and after this long to one half as tall.
    private const float RefusedHalfLife = 2 * QrsTraces.StepsPerSecond;
    private const int RefusedShift = 2;

    // The commonest first.
    private readonly QrsTemplate[] _templates = [new(), new(), new()];

    private readonly QrsTemplate _refused = new();
    private Vector256<float> _refusedHeight;

    public QrsTemplate Commonest => _templates[0];

    /// <summary>The shape of the last beat.</summary>
    public QrsTemplate? Latest { get; private set; }

    public long RefusedStep { get; private set; }

    /// <summary>Noise does not repeat itself, so a refused shape that comes back may be a new kind of beat.</summary>
    public Likeness CompareRefused(in Candidate candidate) => _refused.Compare(traces.Slope, candidate, RefusedShift);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Refuse(in Candidate candidate)
    {
        var fading = 1 + ((candidate.Step - RefusedStep) / RefusedHalfLife);
        var heights = (candidate.Height * fading) - _refusedHeight;
        if (heights.Dot(candidate.Weights) > 0)
        {
            (RefusedStep, _refusedHeight) = (candidate.Step, candidate.Height);
            _refused.Clear();
            _refused.Learn(traces.Slope, candidate.Step, candidate.Presence);
        }
    }

    /// <summary>The better fitting of the two rarer shapes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (QrsTemplate Template, Likeness Likeness) CompareRarer(in Candidate candidate)
    {
        var second = _templates[1].Compare(traces.Slope, candidate, MostShift);
        var third = _templates[2].Compare(traces.Slope, candidate, MostShift);
        return second.Pooled >= third.Pooled ? (_templates[1], second) : (_templates[2], third);
    }

    /// <summary>Adds a beat to its shape, or starts a shape in place of the rarest. Returns its peak's frame.</summary>
    /// <param name="likeness">The beat's likeness to <see cref="Commonest"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Learn(in Candidate beat, Likeness likeness)
    {
        var template = Commonest;
        if (likeness.Pooled < SameShapeCorrelation)
        {
            (template, likeness) = CompareRarer(beat);
        }

        if (likeness.Pooled < SameShapeCorrelation)
        {
            (template, likeness) = (_templates[^1], default);
            template.Clear();
        }

        var centre = beat.Step + likeness.Shift;
        Span<float> deflections = stackalloc float[Deflections.Count];
        Deflections.Measure(traces.Wave, centre, levels.PowerWeights, deflections);
        template.Learn(traces.Slope, centre, beat.Presence);
        var main = template.LearnMainDeflection(deflections);
        Count(Latest = template);
        return Deflections.Frame(deflections, centre, main);
    }

    private void Count(QrsTemplate seen)
    {
        foreach (var template in _templates)
        {
            template.Share += ((template == seen ? 1 : 1e-6f) - template.Share) * ShareRate;
        }

        for (var i = _templates.Length - 1; i > 0; i--)
        {
            if (_templates[i].Share > _templates[i - 1].Share)
            {
                (_templates[i], _templates[i - 1]) = (_templates[i - 1], _templates[i]);
            }
        }
    }
}
