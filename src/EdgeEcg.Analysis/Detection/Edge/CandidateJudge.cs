using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Detection.Edge;

/// <summary>Tells training what was seen. The features are null for a beat that was too plain to need them.</summary>
internal delegate void CandidateObserver(long frame, float logOdds, CandidateFeatures? features);

/// <summary>Gives a candidate its log odds of being a beat: at a glance where that is plain, else by network.</summary>
internal sealed class CandidateJudge
{
    public const float Certain = 100;

    // The envelope of a complex of about 20 µV, and of a lead that shows nothing at all.
    private const float LowestHeight = 2.5f;
    private const float FlatHeight = LeadLevels.Quiet + 0.1f;

    // Soon after a beat that was sure, what is this much smaller in every lead is a T wave, a P wave or noise.
    private const float SlightShare = 0.15f;
    private const float SlightWithinSteps = 1.2f * QrsTraces.StepsPerSecond;
    private const float TWaveShare = 0.3f;
    private const float TWaveWithinIntervals = 0.45f;
    private const float TWaveWithinSteps = 0.34f * QrsTraces.StepsPerSecond;

    // A beat is plain when it has the usual shape and size, is not early, and is too blunt to be a pacing spike.
    private const float PlainCorrelation = 0.95f;
    private const float PlainGainError = 0.3f;
    private const float PlainAfterIntervals = 0.8f;
    private const float PlainSharpness = 1.5f;
    private const float PlainShapeShare = 0.4f;
    private const float SureProbability = 0.99f;

    // A false beat would hide an asystole, so what is small in every lead needs odds of 20 to 1 to end a pause.
    private const float PauseSteps = 3 * QrsTraces.StepsPerSecond;
    private const float SmallShare = 0.25f;
    private const float PauseDoubt = 3;

    // The network can take a child's narrow QRS for a blunted pacing spike. But a spike is the same wave in every lead,
    // where a QRS draws a loop, and noise does not come back in the same shape. The height, of a complex of about
    // 0.8 mV, keeps P waves out.
    private const float NarrowSharpness = 1;
    private const float SpikeSharpness = 6;
    private const float NarrowHeight = 100;
    private const float NarrowShare = 0.6f;
    private const float RepeatedCorrelation = 0.8f;
    private const float MostInLineShare = 0.97f;
    private const float NarrowQrsCredit = 5;

    // A doubtful beat may be noise in a pause, and must not bring the size of the beats down to that of the noise.
    private const float LevelProbability = 0.9f;

    private readonly QrsTraces _traces;
    private readonly LeadLevels _levels;
    private readonly QrsShapes _shapes;
    private readonly RecentDetections _rhythm = new();
    private readonly CandidateFeatures _features;
    private readonly CandidateNetwork _network;
    private readonly CandidateObserver? _observer;
    private readonly Vector256<float> _fitted;

    public CandidateJudge(
        ChannelSet fitted, QrsTraces traces, LeadLevels levels, CandidateNetwork network, CandidateObserver? observer)
    {
        (_fitted, _traces, _levels, _network, _observer) = (PerLead.Ones(fitted), traces, levels, network, observer);
        _shapes = new QrsShapes(traces, levels);
        _features = new CandidateFeatures(traces, levels, _shapes, _rhythm);
    }

    /// <summary>Judges the peak at a step, and keeps it in place of <paramref name="best"/> if it beats that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Judge(long step, ref JudgedCandidate best)
    {
        var height = _traces.Envelope.Max(step - 2, 5).Plus(LeadLevels.Quiet);
        if (IsSlight(step, height * _fitted))
        {
            return;
        }

        var presence = _traces.Presence.Mean(step - 8, 17) * _fitted;
        var leads = presence.Above(0.3f) & height.Above(FlatHeight);
        if (leads.IsEmpty)
        {
            return;
        }

        var quality = (_levels.Quality * presence).Plus(1e-6f) * PerLead.Ones(leads);
        var candidate = new Candidate(step, leads, height, presence, quality / quality.Total());
        var likeness = _shapes.Commonest.Compare(_traces.Slope, candidate, mostShift: 1);
        var (logOdds, plain) = (Certain, IsPlain(candidate, likeness));
        if (!plain)
        {
            likeness = _shapes.Commonest.Compare(_traces.Slope, candidate, QrsShapes.MostShift);
            _features.Measure(candidate, likeness);
            logOdds = _network.Score(_features) - (IsSmallInPause(candidate) ? PauseDoubt : 0);
            logOdds += logOdds is > -NarrowQrsCredit and <= 0 && IsNarrowQrs(candidate, likeness) ? NarrowQrsCredit : 0;
        }

        _observer?.Invoke(step * QrsTraces.FramesPerStep, logOdds, plain ? null : _features);
        if (logOdds > best.LogOdds)
        {
            best = new JudgedCandidate(candidate, likeness, logOdds);
        }
        else if (best.LogOdds == 0)
        {
            _shapes.Refuse(candidate);
        }
    }

    /// <summary>Remembers a beat's size, time and shape, and returns the frame of its peak.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Learn(in JudgedCandidate beat)
    {
        var probability = beat.LogOdds == Certain ? 1 : 1 / (1 + MathF.Exp(-beat.LogOdds));
        if (probability >= LevelProbability)
        {
            _levels.Learn(beat.Candidate);
        }

        _rhythm.Add(beat.Candidate.Step, probability);
        return _shapes.Learn(beat.Candidate, beat.Likeness);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsSlight(long step, Vector256<float> height)
    {
        var since = _rhythm.SinceBeat(step);
        var share = _rhythm.LastProbability < SureProbability || since > SlightWithinSteps ? 0
            : since < Math.Min(TWaveWithinIntervals * _rhythm.Median, TWaveWithinSteps) ? TWaveShare
            : SlightShare;
        var lowest = Vector256.MinNative(_levels.Beat, _levels.LastBeat) * share;
        return Vector256.LessThanAll(height, Vector256.MaxNative(lowest, Vector256.Create(LowestHeight)));
    }

    private bool IsSmallInPause(in Candidate candidate) =>
        _rhythm.Beats > 0 && _rhythm.SinceBeat(candidate.Step) >= PauseSteps
        && Vector256.LessThanAll(candidate.Height * _fitted, _levels.Beat * SmallShare);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsPlain(in Candidate candidate, in Likeness likeness) =>
        likeness.Pooled >= PlainCorrelation
        && _shapes.Commonest.Share >= PlainShapeShare
        && _rhythm.SinceBeat(candidate.Step) >= PlainAfterIntervals * _rhythm.Median
        && PerLead.Dot(Vector256.Abs(likeness.Gain.Plus(-1)), candidate.Weights) <= PlainGainError
        && Sharpness(candidate) <= PlainSharpness;

    private bool IsNarrowQrs(in Candidate candidate, in Likeness likeness) =>
        Sharpness(candidate) is >= NarrowSharpness and < SpikeSharpness
        && candidate.Height.Dot(candidate.Weights) >= NarrowHeight
        && PerLead.Dot(candidate.Height - (_levels.Beat * NarrowShare), candidate.Weights) > 0
        && Math.Max(likeness.Pooled, _shapes.CompareRefused(candidate).Pooled) >= RepeatedCorrelation
        && InLineShare(candidate) < MostInLineShare;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Sharpness(in Candidate candidate) =>
        PerLead.Dot(_traces.Sharpness.Max(candidate.Step - 6, 13) / candidate.Height, candidate.Weights);

    /// <summary>The share of the slopes' power that points, among the leads, as the steepest does.</summary>
    private float InLineShare(in Candidate candidate)
    {
        var (steepest, inLine, power) = (Vector256<float>.Zero, 0f, 0f);
        for (var at = candidate.Step - 6; at <= candidate.Step + 6; at++)
        {
            var slope = _traces.Slope[at] * _fitted;
            steepest = slope.Dot(slope) > steepest.Dot(steepest) ? slope : steepest;
        }

        for (var at = candidate.Step - 6; at <= candidate.Step + 6; at++)
        {
            var slope = _traces.Slope[at] * _fitted;
            var along = slope.Dot(steepest);
            (inLine, power) = (inLine + (along * along), power + slope.Dot(slope));
        }

        return inLine / (power * steepest.Dot(steepest));
    }
}
