using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Detection;
using EdgeEcg.Signals;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Beats;

/// <summary>
/// What the network sees of a beat: its shape in each lead, and its timing. Nearly all is relative to the patient's
/// own beats, and nothing depends on a lead's name or polarity. A change here needs the network trained again.
/// </summary>
internal sealed class BeatFeatures(BeatHistory history)
{
    private const float SameShapeDistance = 0.04f;

    // Regular, and over 130 a minute.
    private const float TachycardiaRrMs = 460;
    private const float RegularStep = 0.05f;

    // Set on PTB-XL's training folds. In fewer leads, many atrial foci look like the sinus node.
    private const int SinusPLeads = 6;
    private const float SinusPCorrelation = 0.7f;
    private const float SinusPLogExcess = 1;
    private const float LeastSinusRrShare = 0.7f;

    private readonly List<Lanes> _leads = [];
    private readonly List<float> _rhythm = [];
    private readonly BeatShape _aligned = new();

    // The aligned beat's waves beside the reference's.
    private Likeness _qrs;
    private Likeness _t;
    private Likeness _p;

    /// <summary>Features that each lead has its own of.</summary>
    public ReadOnlySpan<Lanes> Leads => CollectionsMarshal.AsSpan(_leads);

    /// <summary>Features of the beat as a whole.</summary>
    public ReadOnlySpan<float> Rhythm => CollectionsMarshal.AsSpan(_rhythm);

    /// <summary>The leads whose features mean something.</summary>
    public ChannelSet Usable { get; private set; }

    /// <summary>The <see cref="BeatTemplate.Id"/> of the beat's shape.</summary>
    public long TemplateId { get; private set; }

    /// <summary>
    /// Whether the beat has the shape of the patient's conducted beats, and so is not ventricular, however wide. A
    /// shape that was only ever seen in a regular tachycardia does not count. It is the first of <see cref="Rhythm"/>.
    /// </summary>
    public bool HasConductedShape { get; private set; }

    /// <summary>Whether the rhythm is fast and regular, with no slow beats to compare its shape to.</summary>
    public bool KnowsOnlyTachycardia { get; private set; }

    /// <summary>Describes a beat of the history that has a template.</summary>
    /// <param name="pauseFollows">No beat came after it for as long as its class could wait.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Describe(long index, bool pauseFollows)
    {
        var beat = history[index];
        var (own, reference) = (beat.Template!, history.Bank.Reference!);
        var before = index > 0 && history[index - 1].Template is not null ? history[index - 1] : beat;
        var after = index + 1 < history.Count && history[index + 1].Template is not null ? history[index + 1] : beat;
        var shared = beat.Usable * reference.Known;
        if (shared == Lanes.Zero)
        {
            (reference, shared) = (own, beat.Usable);
        }

        Usable = shared.Above(0);
        TemplateId = own.Id;
        _leads.Clear();
        _rhythm.Clear();
        var shift = own == reference ? 0 : history.Bank.ShiftToFit(beat, reference);
        _aligned.Cut(history.Signal, beat.Middle + shift);
        _qrs = Likeness.OfWaves(_aligned.Qrs(), reference.Shape.Qrs());
        _t = Likeness.OfWaves(_aligned.T, reference.Shape.T);
        _p = Likeness.OfWaves(_aligned.P, reference.Shape.P);
        AddVentricles(beat, own, reference, shift / BeatShape.PointsPerSample);
        AddAtria(own, reference);
        AddNeighbour(beat, before, reference);
        AddNeighbour(beat, after, reference);
        AddOutline(beat.Shape);
        AddTemplates(beat, own, reference);
        AddTiming(index, pauseFollows);
        AddDeparture(reference);
    }

    /// <summary>
    /// Whether the beat last described is one of sinus arrhythmia, if early: it has the usual P wave in many leads, and
    /// comes no sooner than the breath could bring it.
    /// </summary>
    public bool ComesFromSinusNode(SeenBeat beat)
    {
        var reference = history.Bank.Reference!;
        var weights = beat.Weights * reference.Known;
        var p = Likeness.OfWaves(_aligned.P, reference.Shape.P);
        return Usable.Count >= SinusPLeads
            && beat.RrMs > Math.Max(BeatTemplate.FastRrMs, LeastSinusRrShare * history.Rhythm.ConductedMedian(9))
            && PerLead.Mean(p.Correlation, weights) > SinusPCorrelation
            && PerLead.Mean(PerLead.Log(p.Residue) - reference.PScatter, weights) < SinusPLogExcess;
    }

    private static Lanes Log(Lanes power) => PerLead.Log(power + PerLead.All(Likeness.FloorPower));

    private static float LogRatio(float value, float other) => Math.Clamp(MathF.Log(value / other), -1.2f, 1.2f);

    private void AddRhythm(ReadOnlySpan<float> features) => _rhythm.AddRange(features);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddLikeness(in Likeness likeness)
    {
        _leads.Add(likeness.Correlation);
        _leads.Add(PerLead.Log(likeness.Distance));
        _leads.Add(likeness.LogPowerRatio);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddVentricles(SeenBeat beat, BeatTemplate own, BeatTemplate reference, int shift)
    {
        var (shape, usual) = (beat.Shape, reference.Shape);
        AddLikeness(_qrs);
        AddLikeness(Likeness.OfSlopes(_aligned.Qrs(), usual.Qrs()));
        AddLikeness(Likeness.OfWaves(own.Shape.Qrs(shift), usual.Qrs()));

        // An aberrant beat starts as the conducted ones do, and a ventricular one does not.
        const int Half = BeatShape.QrsReach + 1;
        _leads.Add(Likeness.OfSlopes(_aligned.Qrs()[..Half], usual.Qrs()[..Half]).Correlation);
        AddLikeness(_t);
        _leads.Add(PerLead.Log(_t.Residue / usual.Power));
        _leads.Add(PerLead.Log(Likeness.OfWaves(own.Shape.T, usual.T).Residue / usual.Power));
        _leads.Add(shape.Bluntness - usual.Bluntness);
        _leads.Add(shape.Spread - usual.Spread);
        _leads.Add(own.Shape.Width - usual.Width);
        _leads.Add(shape.Bluntness);
        _leads.Add(shape.Spread);
        _leads.Add(reference.QrsScatter);
        _leads.Add(PerLead.Log(beat.Novelty));
        _leads.Add(PerLead.Log(shape.Noise));
        _leads.Add(PerLead.Log(history.Bank.Misfit));
        _leads.Add(PerLead.Log((beat.Weights * beat.Usable.Total()) + PerLead.All(0.01f)));
    }

    /// <summary>How far the beat lies outside the conducted beats' own scatter.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddDeparture(BeatTemplate reference)
    {
        var unlikeness = PerLead.Log(PerLead.All(1.005f) - _qrs.Correlation);
        var qrsExcess = PerLead.Log(_qrs.Distance) - reference.LeastQrsScatter;
        var tExcess = PerLead.Log(_t.Residue) - reference.LeastTScatter;
        _leads.AddRange((ReadOnlySpan<Lanes>)[unlikeness, qrsExcess, tExcess]);

        // A ventricular beat may look conducted in half of the leads.
        AddRhythm([PerLead.UpperMean(unlikeness, Usable), PerLead.UpperMean(qrsExcess, Usable)]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddAtria(BeatTemplate own, BeatTemplate reference)
    {
        AddLikeness(_p);
        AddLikeness(Likeness.OfWaves(_aligned.LateP, reference.Shape.LateP));
        _leads.Add(Likeness.OfSlopes(_aligned.P, reference.Shape.P).Correlation);
        _leads.Add(PerLead.Log(_p.Residue) - reference.PScatter);
        _leads.Add(Log(_p.OtherPower) - reference.PScatter);
        _leads.Add(reference.PAgreement);
        _leads.Add(own.PAgreement);
        _leads.Add(history.PSteadiness);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddNeighbour(SeenBeat beat, SeenBeat neighbour, BeatTemplate reference)
    {
        // A lead that the neighbour lacks compares as the beat itself does.
        var shows = Vector256.GreaterThan(neighbour.Usable, Lanes.Zero);
        var (shape, other, usual) = (beat.Shape, neighbour.Shape, reference.Shape);
        Add(PerLead.Log(Likeness.OfWaves(shape.Qrs(), other.Qrs()).Distance), reference.QrsScatter);
        Add(PerLead.Log(Likeness.OfWaves(other.Qrs(), usual.Qrs()).Distance), reference.QrsScatter);
        Add(Likeness.OfWaves(shape.P, other.P).Correlation, reference.PAgreement);
        Add(Likeness.OfWaves(other.P, usual.P).Correlation, reference.PAgreement);
        Add(shape.Width - other.Width, Lanes.Zero);

        void Add(Lanes feature, Lanes otherwise) => _leads.Add(Vector256.ConditionalSelect(shows, feature, otherwise));
    }

    /// <summary>The beat itself, coarsely, at unit size and turned so that its QRS points up.</summary>
    private void AddOutline(BeatShape shape)
    {
        var skew = Lanes.Zero;
        foreach (var sample in shape.Qrs())
        {
            skew += sample * Vector256.Abs(sample);
        }

        var scale = Vector256.CopySign(Lanes.One / Vector256.Sqrt(shape.Power), skew);
        foreach (var at in (ReadOnlySpan<int>)[-20, -16, -9, -7, -5, -3, -1, 1, 3, 5, 7, 10, 14, 20, 27, 34])
        {
            _leads.Add((shape.Wave[BeatShape.Middle + at] + shape.Wave[BeatShape.Middle + at + 1]) * scale);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddTemplates(SeenBeat beat, BeatTemplate own, BeatTemplate reference)
    {
        var usualMs = reference.Shape.QrsMs(beat.Weights) + 20;

        // A tachycardia with the QRS of the slow beats before it is conducted, however wide that is.
        var weights = beat.Weights * reference.Known;
        var keepsShape = reference.SlowCount >= 5 && PerLead.Mean(_qrs.Correlation, weights) > 0.85f;
        KnowsOnlyTachycardia = reference.SlowCount < 5
            && history.Rhythm.Quantile(0.5f, 12) < TachycardiaRrMs && history.Rhythm.Step(12, 1) < RegularStep;
        HasConductedShape = !KnowsOnlyTachycardia && PerLead.Mean(_qrs.Distance, weights) < SameShapeDistance
            && (reference.Count > 1 || own != reference);
        AddRhythm(
        [
            HasConductedShape ? 1 : 0,
            own == reference ? 1 : 0,
            MathF.Log(Math.Min(own.Count, 30)),
            MathF.Log(Math.Min(reference.Count, 30)),
            MathF.Log(Math.Min(reference.SlowCount, 20) + 1),
            keepsShape ? MathF.Log(Math.Min(history.Rhythm.BeatsSinceLeap, 20) + 1) : 0,
            own.Standing / history.Bank.TotalStanding,
            reference.Standing / history.Bank.TotalStanding,
            MathF.Log(Math.Min(beat.RunLength, 12)),
            own.Earliness,
            own.Pause,
            reference.Earliness,
            LogRatio(own.RrMs, reference.RrMs),
            MathF.Log(usualMs / 100),
            LogRatio(beat.Shape.QrsMs(beat.Weights) + 20, usualMs),
            own == reference ? 0 : LogRatio(own.Shape.QrsMs(beat.Weights) + 20, usualMs),
        ]);
    }

    private void AddTiming(long index, bool pauseFollows)
    {
        const float PauseMs = 2000;
        var (beat, rhythm) = (history[index], history.Rhythm);
        var usualMs = rhythm.ConductedMedian(9);
        var rrMs = beat.HasRr ? beat.RrMs : usualMs;
        var hasNext = index + 1 < history.Count && history[index + 1].HasRr;
        var nextMs = hasNext ? Math.Min(history[index + 1].RrMs, PauseMs) : pauseFollows ? PauseMs : usualMs;
        var step = rhythm.ConductedStep(16) + 0.01f;
        var (overUsual, nextOver) = (LogRatio(rrMs, usualMs), LogRatio(nextMs, rrMs));
        AddRhythm(
        [
            beat.HasRr ? 1 : 0,
            hasNext || pauseFollows ? 1 : 0,
            MathF.Log(Math.Min(rhythm.Count, 32) + 1),
            LogRatio(rrMs, 800),
            overUsual,
            LogRatio(nextMs, usualMs),
            MathF.Tanh(5 * overUsual),
            MathF.Tanh(5 * nextOver),
            MathF.Tanh(5 * beat.Earliness),
            MathF.Tanh(5 * LogRatio(rrMs + nextMs, 2 * usualMs)),
            MathF.Tanh(overUsual / step / 8),
            MathF.Tanh(beat.Earliness / step / 8),
            MathF.Tanh(nextOver / step / 8),
            MathF.Log(step),
            LogRatio(rrMs, rhythm.Quantile(0.75f, 12)),
            LogRatio(rrMs, rhythm.Quantile(0.2f)),
            LogRatio(rrMs, rhythm.Quantile(0.5f)),
            LogRatio(rrMs, rhythm.Quantile(0.85f)),
            LogRatio(rrMs, rhythm.SinusMs),
            MathF.Log(Math.Min(rhythm.BeatsSinceLeap, 20) + 1),
            MathF.Log(Math.Min(rhythm.Step(12, 2), 0.3f) + 0.01f),
            MathF.Log(Math.Min(rhythm.Step(12, 1), 0.3f) + 0.01f),
            rhythm.Regularity(8, 1, 0.06f),
            rhythm.Regularity(40, 1, 0.03f),
            rhythm.Regularity(40, 1, 0.1f),
            rhythm.Regularity(16, 2, 0.06f),
            rhythm.Regularity(16, 3, 0.06f),
            rhythm.ShareBetween(0, 0.94f * rrMs, 40),
            rhythm.ShareBetween(0.94f * rrMs, 1.06f * rrMs, 40),
            rhythm.ShareBetween(1.06f * rrMs, 1.25f * rrMs, 40),
        ]);
        for (var back = 1; back <= 4; back++)
        {
            _rhythm.Add(index >= back && history[index - back].HasRr ? LogRatio(history[index - back].RrMs, rrMs) : 0);
        }
    }
}
