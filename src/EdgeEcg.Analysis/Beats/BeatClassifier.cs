using EdgeEcg.Analysis.Detection;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Beats;

/// <summary>
/// Classifies beats by their timing and by templates of the patient's own beats. A beat waits for the next one, and
/// at the start of a stream, when little is known, for as long as it may.
/// </summary>
internal sealed class BeatClassifier : IBeatClassifier
{
    private const int WaitFrames = BeatFinder.LongestWaitFrames - BeatFinder.StepFrames;
    private const int SettledBeats = 12;
    private const float PacedShare = 0.45f;

    // A beat is taken in when the filter has passed its T wave, even if its middle lies after its peak.
    private const int TailFrames = 500 / SampleClock.MsPerFrame;

    private readonly Montage _montage;
    private readonly BeatHistory _history;
    private readonly BeatFeatures _features;
    private readonly Queue<long> _peaks = new();
    private readonly Action<long, BeatFeatures>? _export;
    private long _decided;

    /// <param name="export">Is given each beat's peak and features in place of the network, for training.</param>
    public BeatClassifier(Montage montage, Action<long, BeatFeatures>? export = null)
    {
        (_montage, _export) = (montage, export);
        _history = new BeatHistory(new BeatSignal(montage.Fitted));
        _features = new BeatFeatures(_history);
    }

    public void Push(ReadOnlySpan<Frame> frames) => _history.Signal.Push(frames);

    public void Decide(ReadOnlySpan<long> peaks, bool atEnd, Action<Beat> onBeat)
    {
        foreach (var peak in peaks)
        {
            _peaks.Enqueue(peak);
        }

        var now = _history.Signal.FrameCount;
        while (_peaks.TryPeek(out var peak) && (atEnd || peak + TailFrames <= now))
        {
            _history.Add(_peaks.Dequeue());
            while (_history.Count >= SettledBeats && _decided < _history.Count - 1)
            {
                Report(onBeat);
            }
        }

        while (_decided < _history.Count && (atEnd || now - _history[_decided].Peak >= WaitFrames))
        {
            Report(onBeat);
        }
    }

    private void Report(Action<Beat> onBeat)
    {
        var index = _decided++;
        onBeat(new Beat(_history[index].Peak, Classify(index)));
    }

    private BeatClass Classify(long index)
    {
        var beat = _history[index];
        if (beat.Template is not { } template || template.Id != beat.TemplateId)
        {
            return BeatClass.Unclassified;
        }

        _features.Describe(index, pauseFollows: _history.Signal.FrameCount - beat.Peak >= WaitFrames);
        if (_export is not null)
        {
            _export(beat.Peak, _features);
            return BeatClass.Unclassified;
        }

        // A spike is easily missed in one beat, and noise can fake one: the beats of a shape vote.
        if (template.SpikeShare >= PacedShare && template.SpikeShare * template.Count > 1.5f)
        {
            return BeatClass.Paced;
        }

        // The databases hold few lasting slow rhythms of a new shape, so criteria judge those.
        var origin = Origin(template, _features.HasConductedShape || TemplateBank.FollowsPWaves(beat, template));
        if (_history.Bank.Escapes(beat, template) && _history.Rhythm.Regularity(4, 1, 0.1f) > 0.6f)
        {
            return BeatClass.Ventricular;
        }

        var isSinusArrhythmia = origin == BeatClass.Supraventricular && _features.ComesFromSinusNode(beat);
        return origin == BeatClass.Normal || isSinusArrhythmia
            ? BundleBranchBlock.Of(template.Shape, beat.Weights, _montage.Named)
            : origin;
    }

    /// <summary>The network's choice, once a template's beats have shared their odds of being ventricular.</summary>
    private BeatClass Origin(BeatTemplate template, bool conducted)
    {
        const float ShapeShare = 0.5f;
        const float OddsLimit = 6;

        // With no conducted beat to go by, a doubtful tachycardia counts as ventricular: that is the safer error.
        const float DoubtOdds = 2;
        Span<float> scores = stackalloc float[BeatNetwork.Classes.Length];
        BeatNetwork.Score(_features, scores);
        ref var ventricular = ref scores[2];
        ventricular += _features.KnowsOnlyTachycardia ? DoubtOdds : 0;
        var odds = Math.Clamp(ventricular - Math.Max(scores[0], scores[1]), -OddsLimit, OddsLimit);
        ventricular += ShapeShare * (template.AddOdds(odds) - odds);
        ventricular = conducted ? float.MinValue : ventricular;
        return BeatNetwork.Classes[Few.IndexOfMost(scores)];
    }
}
