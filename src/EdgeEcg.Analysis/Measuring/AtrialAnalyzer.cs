using EdgeEcg.Signals;
using static EdgeEcg.Analysis.Measuring.AtrialTrace;
using static EdgeEcg.Analysis.Measuring.Traces;

namespace EdgeEcg.Analysis.Measuring;

/// <summary>Gathers the evidence on the atria. Its thresholds were chosen on PTB-XL's training folds.</summary>
internal sealed class AtrialAnalyzer(
    EcgWindow window, ChannelSet usable, BeatTemplate beat, BeatMatch[] matches, WaveEdges edges, AtrialTrace trace)
{
    // A steady pulse speaks against AF, so that a P wave in more noise is believed.
    private const double ConsistentFrom = 0.65;
    private const double ConsistentWhenSteadyFrom = 0.45;
    private const double SteadyRrShare = 0.12;

    // Below this, noise alone can make one beat's P wave look absent or different.
    private const double ClearFrom = 0.8;

    private const double FlutterRegularity = 0.6;
    private const double SlowFlutterRegularity = 0.72;
    private const double TypicalFlutterBpm = 240;
    private const double FastestFlutterBpm = 380;
    private const double SmallestFlutterMicrovolts = 10;
    private const double SmallestFibrillationMicrovolts = 6;

    private const int ShortestPr = 70 / Ms;
    private const int LongestPr = 600 / Ms;

    /// <summary>Where each beat's QRS starts in the window.</summary>
    private readonly int[] _qrsOnsets =
        [.. matches.Select(match => (int)(match.AnchorSample - window.StartSample) - beat.Anchor + edges.Qrs.Onset)];

    public AtrialActivity Analyze()
    {
        var (shape, consistency) = AverageP();
        var waves = AtrialWaves.Find(trace.Residual, trace.Visible, usable);
        var evidence = new AtrialActivity
        {
            PConsistency = consistency,
            Beats = [.. matches.Select(match => new BeatPWave(match.Sample, PWaveMatch.Unknown, null))],
            WaveRegularity = waves?.Regularity,
            WaveMicrovolts = waves?.Microvolts,
            SlopeSignChanges = SlopeSignChanges(),
        };
        if (Flutter(waves, consistency >= ConsistentFrom ? shape : null) is { } flutter)
        {
            return evidence with
            {
                Pattern = AtrialPattern.Flutter,
                RateBpm = flutter.RateBpm,
                WaveRegularity = flutter.Regularity,
                WaveMicrovolts = flutter.Microvolts,
            };
        }

        if (shape is not null && consistency >= (IsSteady() ? ConsistentWhenSteadyFrom : ConsistentFrom))
        {
            var train = PTrain.Conducted(trace, shape, [.. _qrsOnsets.Select(ExpectedP)], usable.Count);
            return WithPWaves(evidence with { HasConsistentP = true }, train);
        }

        if (PTrain.Free(trace) is { } free && !TrailsTheQrs(free))
        {
            return WithPWaves(evidence, free);
        }

        // Without a stretch of baseline between T and QRS, a P wave could hide in the T wave.
        return waves is not { } restless || trace.Diastole.AsSpan().Count(true) < trace.Length / 10 ? evidence
            : restless.Microvolts < SmallestFibrillationMicrovolts ? evidence with { Pattern = AtrialPattern.Silent }
            : evidence with { Pattern = AtrialPattern.Fibrillation, RateBpm = restless.RateBpm };
    }

    private AtrialWaves? Flutter(AtrialWaves? inResidual, PShape? beforeQrs)
    {
        bool IsFlutter(AtrialWaves? found) =>
            found is { Regularity: >= FlutterRegularity, RateBpm: <= FastestFlutterBpm } waves
            && waves.Microvolts >= SmallestFlutterMicrovolts
            && (beforeQrs is null || Recurs(beforeQrs, (int)Math.Round(60_000 / waves.RateBpm / StepMs)));

        if (IsFlutter(inResidual))
        {
            return inResidual;
        }

        // Conducted at a fixed ratio, flutter is subtracted with the T waves. With those left in, the evenly spaced
        // P and T waves of a sinus rhythm at 100 to 120 can pass for a slow flutter.
        var withT = AtrialWaves.Find(trace.WithT, trace.Visible, usable);
        return IsFlutter(withT) && withT is { RateBpm: > TypicalFlutterBpm } or { Regularity: >= SlowFlutterRegularity }
            ? withT
            : null;
    }

    /// <summary>
    /// In flutter the wave before each QRS is one of many, and a tremor beside true P waves is not. At 2:1 the wave
    /// before it lies under the last QRS, and cannot be checked.
    /// </summary>
    private bool Recurs(PShape shape, int cycle) => beat.RrBefore < 2.5 * cycle * Step
        || new[] { -cycle, cycle }.Any(shift => AveragedPs()
            .Select(start => shape.BestFit(trace.WithT, start + shift - 1, start + shift + 1).Fit.Correlation)
            .Median() > 0.5);

    private IEnumerable<int> AveragedPs() =>
        beat.Anchors.Select(anchor => ExpectedP(anchor - beat.Anchor + edges.Qrs.Onset));

    private static int OnsetOf(int start) => (start + PShape.Margin) * Step;

    /// <summary>The step at which the shape of a beat's P wave would begin, at the average beat's PR.</summary>
    private int ExpectedP(int qrsOnset) =>
        (int)Math.Round((double)(qrsOnset - edges.Qrs.Onset + edges.P!.Value.Onset) / Step) - PShape.Margin;

    /// <summary>
    /// Averaging leaves a bump before the QRS even in AF. It is a P wave if single beats agree on it.
    /// </summary>
    private (PShape? Shape, double? Consistency) AverageP()
    {
        if (edges.P is not { } p)
        {
            return (null, null);
        }

        var steps = (p.Frames / Step) + (2 * PShape.Margin);
        var starts = AveragedPs().Where(start => trace.VisibleShare(start, steps) > 0.6).ToArray();
        if (starts.Length < 2)
        {
            return (null, null);
        }

        var shape = new PShape(trace, starts, steps);
        return (shape, starts.Select(shape.AgreementOf).Order().ElementAt((starts.Length - 1) / 2));
    }

    private AtrialActivity WithPWaves(AtrialActivity evidence, PTrain train)
    {
        var beats = matches.Select((_, index) => PWaveOf(index, train, evidence)).ToArray();

        // In Wenckebach's block PR varies too, but then so does RR.
        var dissociated = train.IsRegular && train.Cycle * Step < 0.9 * beat.RrBefore
            && IsSteady() && HasNoCommonPr(train);
        var blocked = train.Starts.Where((start, index) =>
            train.IsRegular && train.IsOnTime(index) && IsBlocked(start, train) && train.IsTypical(index, trace));
        return evidence with
        {
            Pattern = AtrialPattern.PWaves,
            HasConsistentP = evidence.HasConsistentP && !dissociated,
            Beats = beats,
            PWaves = [.. train.Starts.Select(start => window.StartSample + OnsetOf(start))],
            BlockedPWaves = [.. blocked.Select(start => window.StartSample + OnsetOf(start))],
            IsDissociated = dissociated,
            RateBpm = train.Intervals.Length > 0 ? 60_000 / (train.Intervals.Average() * StepMs) : null,
            PpRangeMs = train.Intervals.Length > 1 ? (train.Intervals.Max() - train.Intervals.Min()) * StepMs : null,
        };
    }

    private BeatPWave PWaveOf(int index, PTrain train, AtrialActivity evidence)
    {
        var (sample, onset) = (matches[index].Sample, _qrsOnsets[index]);
        var earliest = Math.Max(onset - LongestPr, index > 0 ? _qrsOnsets[index - 1] : 0);
        if (train.Starts.FindLastIndex(start => OnsetOf(start) <= onset - ShortestPr) is >= 0 and var last
            && OnsetOf(train.Starts[last]) >= earliest)
        {
            return new BeatPWave(sample, PWaveMatch.Usual, (onset - OnsetOf(train.Starts[last])) * Ms);
        }

        if (evidence is not { HasConsistentP: true, PConsistency: >= ClearFrom }
            || trace.VisibleShare(ExpectedP(onset), train.Shape.Steps) < 0.6)
        {
            return new BeatPWave(sample, PWaveMatch.Unknown, null);
        }

        var power = train.Shape.PowerOf(trace.Residual.Slice(ExpectedP(onset), train.Shape.Steps));
        return new BeatPWave(
            sample, power < 0.25f * train.Shape.Power ? PWaveMatch.Absent : PWaveMatch.Different, null);
    }

    private bool IsBlocked(int start, PTrain train)
    {
        // A QRS after the next P wave is that wave's. One just before this wave left the ventricles refractory.
        var onset = OnsetOf(start);
        var deadline = onset + Math.Min(LongestPr, (train.Cycle!.Value * Step) + ShortestPr);
        if (deadline + (100 / Ms) > window.Length
            || Array.Exists(_qrsOnsets, qrs => qrs > onset - edges.Qrs.Frames - (60 / Ms) && qrs < deadline))
        {
            return false;
        }

        // A gap may hide the QRS, and a QRS that the detector missed is still in the residual.
        var (after, steps) = (start + train.Shape.Steps, Math.Min(200 / StepMs, train.Cycle.Value - train.Shape.Steps));
        var following = trace.Residual.Slice(after, Math.Clamp(steps, 0, trace.Length - after));
        return !RrIntervals.HasBlindSpell(window.Raw.Span[onset..deadline], usable)
            && train.Shape.PowerOf(following) < 3 * train.Shape.Power;
    }

    /// <summary>Whether the beats of the usual shape keep time.</summary>
    private bool IsSteady()
    {
        var rr = Enumerable.Range(1, matches.Length - 1).Where(i => matches[i].IsAlike && matches[i - 1].IsAlike)
            .Select(i => _qrsOnsets[i] - _qrsOnsets[i - 1]).ToArray();
        return rr.Length >= 2 && rr.Quantile(0.9) - rr.Quantile(0.1) <= SteadyRrShare * rr.Median();
    }

    /// <summary>
    /// Waves that all lie at the same distance after a QRS are U waves, or P waves conducted backwards.
    /// </summary>
    private bool TrailsTheQrs(PTrain train)
    {
        var delays = train.Starts.Select(OnsetOf).Where(onset => onset > _qrsOnsets[0])
            .Select(onset => onset - Array.FindLast(_qrsOnsets, qrs => qrs < onset)).ToArray();
        return LargestCluster(delays) > 0.75 * Math.Min(delays.Length, matches.Length);
    }

    private static int LargestCluster(int[] frames) =>
        frames.Select(one => frames.Count(other => Math.Abs(other - one) <= 24 / Ms)).DefaultIfEmpty().Max();

    private bool HasNoCommonPr(PTrain train)
    {
        // A hidden P wave is taken to have come on time.
        var cycle = train.Cycle!.Value * Step;
        var prs = _qrsOnsets.Where((onset, index) => matches[index].IsAlike && onset > OnsetOf(train.Starts[0]))
            .Select(onset => (onset - OnsetOf(train.Starts.FindLast(start => OnsetOf(start) < onset))) % cycle)
            .ToArray();
        return prs.Length >= 3 && LargestCluster(prs) <= 0.6 * prs.Length;
    }

    private double? SlopeSignChanges()
    {
        // Slopes below about 0.1 µV/ms are a level line, whatever their sign.
        const float LevelMicrovoltsPerStep = 0.8f;
        if (!(usable & window.Montage.Named).Contains(Lead.II.Sources()) || matches.Length < 2)
        {
            return null;
        }

        return _qrsOnsets.Zip(_qrsOnsets.Skip(1), (first, next) =>
        {
            var (changes, sign) = (0, 0);
            var slopes = trace.WithT;
            for (var i = Math.Max(0, (first + edges.Qrs.Frames) / Step); i < Math.Min(trace.Length, next / Step); i++)
            {
                var slope = slopes[i][1];
                var now = Math.Abs(slope) > LevelMicrovoltsPerStep ? (slope > 0 ? 1 : -1) : sign;
                (changes, sign) = (changes + (now * sign < 0 ? 1 : 0), now);
            }

            return changes;
        }).Median();
    }
}
