using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Detection;
using EdgeEcg.Signals;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Beats;

/// <summary>Sorts a patient's beats by shape, and knows which shape is the patient's own conducted beat.</summary>
internal sealed class TemplateBank(BeatSignal signal)
{
    private const int Size = 12;
    private const int ShiftPoints = 14;

    // Whole groups of shifts, of which the last is one too far.
    private const int Shifts = (2 * ShiftPoints) + 2;
    private const float Ageing = 1 - (1f / 64);

    // A lead under 15 µV RMS during a QRS is flat.
    private const float FlatPower = 15 * 15;

    // At a faster rate, the T wave before passes for a P wave.
    private const float FastRrMs = BeatTemplate.FastRrMs;

    private const int LastingBeats = 5;

    // From this interval on, even a wide beat's T wave ends before the next P wave would come.
    private const float ClearOfTRrMs = 750;

    // 50 a minute: the ventricles' own pace is 20 to 40.
    private const float EscapeRrMs = 1200;

    private readonly BeatTemplate[] _templates = [.. Enumerable.Range(0, Size).Select(_ => new BeatTemplate())];
    private readonly AlignedFrames _qrs = new(BeatShape.QrsLength);
    private readonly AlignedFrames _products = new(Shifts);
    private long _made;

    /// <summary>The shape that others are judged against. Null before the first beat.</summary>
    public BeatTemplate? Reference { get; private set; }

    /// <summary>How badly each lead's last few beats fitted any shape, which is mostly noise.</summary>
    public Lanes Misfit { get; private set; } = PerLead.All(0.02f);

    public float TotalStanding { get; private set; }

    /// <summary>Finds the middle, the shape, the lead weights and the template of the beat at a peak.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Match(SeenBeat beat)
    {
        const int QrsFrames = BeatShape.QrsReach * BeatShape.MsPerSample / SampleClock.MsPerFrame;
        var shape = beat.Shape;
        beat.Middle = beat.Peak / BeatSignal.FramesPerPoint;
        shape.Cut(signal, beat.Middle);
        shape.Measure();
        beat.Usable = PerLead.Ones(signal.Present(beat.Peak - QrsFrames, beat.Peak + QrsFrames))
            * PerLead.Over(shape.Power, FlatPower);
        beat.Template = null;

        // A QRS that the start or the end of the stream cuts has no shape to judge.
        if (beat.Usable == Lanes.Zero || beat.Peak < QrsFrames || beat.Peak + (QrsFrames * 3 / 2) > signal.FrameCount)
        {
            return;
        }

        var weights = beat.Usable / (PerLead.All(0.02f) + Misfit + (shape.Noise * 2));
        beat.Weights = weights / weights.Total();
        beat.Middle += CentreOffset(shape, beat.Weights);
        var template = Nearest(beat) ?? Vacate();
        if (beat.Middle != beat.Peak / BeatSignal.FramesPerPoint)
        {
            shape.Cut(signal, beat.Middle);
            shape.Measure();
        }

        (beat.Template, beat.TemplateId) = (template, template.Id);
    }

    /// <summary>Adds a matched beat to its template, and chooses the reference anew.</summary>
    public void Learn(SeenBeat beat, BeatTemplate template, bool late)
    {
        template.Add(beat, late);
        var reference = Reference ??= template;

        // While a ventricular rhythm lasts, the conducted shape is not forgotten.
        var keepsReference = LooksVentricular(template, reference, beat.Weights);
        var (best, bestMerit) = (reference, float.MinValue);
        TotalStanding = 0;
        foreach (var other in _templates)
        {
            other.Standing = other == reference && keepsReference ? other.Standing : (other.Standing * Ageing) + 1e-6f;
            TotalStanding += other.Standing;
            if (other.Count == 0)
            {
                continue;
            }

            var merit = Merit(other, beat.Weights) + (other == reference && other.Count > 2 ? 0.3f : 0);
            if (merit > bestMerit && !LooksVentricular(other, reference, beat.Weights))
            {
                (best, bestMerit) = (other, merit);
            }
        }

        Reference = best;
    }

    /// <summary>By how many points a beat's middle must move to fit a template best.</summary>
    public int ShiftToFit(SeenBeat beat, BeatTemplate template) =>
        BestShift(Around(beat.Middle), template, beat.Weights * template.Known / Vector256.Sqrt(beat.Shape.Power));

    /// <summary>Whether a shape has kept a slow pace, each beat after the same P wave.</summary>
    public static bool FollowsPWaves(SeenBeat beat, BeatTemplate template) =>
        beat.RunLength >= LastingBeats && template.RrMs > ClearOfTRrMs
        && PerLead.Mean(template.EarlyPAgreement, beat.Weights) > 0.75f;

    /// <summary>Whether a wide shape without P waves has taken over at the pace of an escape rhythm.</summary>
    public bool Escapes(SeenBeat beat, BeatTemplate template) =>
        beat.RunLength >= LastingBeats && template.RrMs > EscapeRrMs
        && LooksVentricular(template, Reference!, beat.Weights);

    /// <summary>The conducted beat is common, narrow, not early, and follows a P wave.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float Merit(BeatTemplate template, Lanes weights)
    {
        weights *= template.Known;
        return MathF.Log(template.Standing)
            - (3 * PerLead.Mean(template.Shape.Width, weights))
            + (2 * Math.Clamp(template.Earliness, -0.5f, 0))
            - (1.5f * Math.Clamp(template.Pause, 0, 0.5f))
            + (template.RrMs > FastRrMs ? PerLead.Mean(template.PAgreement, weights) : 0.5f);
    }

    /// <summary>Whether a shape is too wide or too strange beside a settled reference ever to take its place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool LooksVentricular(BeatTemplate template, BeatTemplate reference, Lanes weights)
    {
        if (template == reference || reference.Count < 3 || reference.Earliness < -0.12f)
        {
            return false;
        }

        weights *= template.Known * reference.Known;
        var wider = PerLead.Mean(template.Shape.Width - reference.Shape.Width, weights);
        if (template.RrMs > FastRrMs)
        {
            return wider > (template.RrMs > EscapeRrMs ? 0.1f : 0.2f)
                && PerLead.Mean(template.EarlyPAgreement, weights) < 0.6f;
        }

        var distance = PerLead.Mean(Likeness.OfWaves(template.Shape.Qrs(), reference.Shape.Qrs()).Distance, weights);
        return wider > 0.15f || (wider > -0.1f && distance > 0.4f);
    }

    /// <summary>How many points the centre of the QRS's slopes lies from the detector's peak.</summary>
    private static int CentreOffset(BeatShape shape, Lanes weights)
    {
        const int Reach = 14;
        var (scale, offset, from) = (weights / shape.Power, 0f, int.MinValue);
        for (var pass = 0; pass < 3 && from != (int)MathF.Round(offset); pass++)
        {
            from = (int)MathF.Round(offset);
            var wave = shape.Wave.Slice(BeatShape.Middle + from - Reach - 1, (2 * Reach) + 3);
            Lanes sum = default, moment = default, time = PerLead.All(from - Reach);
            for (var i = 2; i < wave.Length; i++, time += Lanes.One)
            {
                var slope = wave[i] - wave[i - 2];
                (sum, moment) = (slope.TimesPlus(slope, sum), (slope * slope).TimesPlus(time, moment));
            }

            offset = Math.Clamp(moment.Dot(scale) / (sum.Dot(scale) + 1e-9f), -Reach, Reach);
        }

        return (int)MathF.Round(offset * BeatShape.PointsPerSample);
    }

    /// <summary>The template that the beat fits, if any. The beat's middle moves to fit it.</summary>
    private BeatTemplate? Nearest(SeenBeat beat)
    {
        var around = Around(beat.Middle);
        var qrs = _qrs.Vectors;
        var limit = Math.Min(0.045f + (1.5f * PerLead.Mean(Misfit, beat.Weights)), 0.2f);
        var (nearest, least, nearestShift, novelty) = ((BeatTemplate?)null, limit, 0, Lanes.One);
        for (var i = -1; i < Size; i++)
        {
            // The reference goes first, and most beats need no other.
            var template = i < 0 ? Reference : _templates[i];
            if (template is not { Count: > 0 } || (i >= 0 && template == Reference))
            {
                continue;
            }

            var weights = beat.Weights * template.Known;
            var shift = BestShift(around, template, weights / Vector256.Sqrt(beat.Shape.Power));
            for (var k = 0; k < qrs.Length; k++)
            {
                qrs[k] = around[ShiftPoints + shift + (k * BeatShape.PointsPerSample)];
            }

            var distances = Likeness.OfWaves(qrs, template.Shape.Qrs()).Distance;
            var distance = weights == Lanes.Zero ? 1 : PerLead.Mean(distances, weights);
            novelty = Vector256.MinNative(novelty, distances);
            if (distance < least)
            {
                (nearest, least, nearestShift) = (template, distance, shift);
                if (i < 0 && distance < 0.6f * limit)
                {
                    break;
                }
            }
        }

        beat.Middle += nearestShift;
        beat.Novelty = novelty;
        if (Reference is not null)
        {
            var capped = Vector256.MinNative(novelty, (Misfit * 3) + PerLead.All(0.03f));
            Misfit += (capped - Misfit) * beat.Usable / 5;
        }

        return nearest;
    }

    private BeatTemplate Vacate()
    {
        var weakest = _templates[0] == Reference ? _templates[1] : _templates[0];
        foreach (var template in _templates)
        {
            weakest = template != Reference && template.Standing < weakest.Standing ? template : weakest;
        }

        weakest.Restart(++_made);
        return weakest;
    }

    private ReadOnlySpan<Lanes> Around(long middle) => signal.Points(
        middle - (BeatShape.QrsReach * BeatShape.PointsPerSample) - ShiftPoints,
        ((BeatShape.QrsLength - 1) * BeatShape.PointsPerSample) + Shifts);

    /// <summary>The shift at which the points around a beat correlate best with a template's QRS.</summary>
    private int BestShift(ReadOnlySpan<Lanes> around, BeatTemplate template, Lanes scale)
    {
        var shape = template.Shape.Qrs();
        var qrs = _qrs.Vectors[..shape.Length];
        var mean = Lanes.Zero;
        foreach (var sample in shape)
        {
            mean += sample;
        }

        mean /= qrs.Length;
        scale /= Vector256.Sqrt(template.Shape.Power);
        for (var k = 0; k < qrs.Length; k++)
        {
            qrs[k] = (shape[k] - mean) * scale;
        }

        var products = _products.Vectors;
        PerLead.Correlate(qrs, around, BeatShape.PointsPerSample, products);
        Span<float> fits = stackalloc float[(2 * ShiftPoints) + 1];
        for (var shift = 0; shift < fits.Length; shift++)
        {
            fits[shift] = products[shift].Total();
        }

        return Few.IndexOfMost(fits) - ShiftPoints;
    }
}
