using System.Runtime.InteropServices;
using EdgeEcg.Analysis.Detection;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Beats;

/// <summary>
/// Finds and classifies the beats of a stream as they come. How the stream is cut into blocks makes no difference.
/// </summary>
internal sealed class BeatFinder
{
    /// <summary>A beat is reported at most this long after its peak, unless the detector itself took longer.</summary>
    public const int LongestWaitFrames = 5 * SampleClock.RateHz / 2;

    /// <summary>Classes are decided each time that so many frames have passed.</summary>
    internal const int StepFrames = SampleClock.RateHz / 10;

    private readonly IQrsDetector _detector;
    private readonly IBeatClassifier? _classifier;
    private readonly Action<Beat> _onBeat;
    private readonly List<long> _peaks = [];
    private int _framesToStep = StepFrames;

    public BeatFinder(Montage montage, Action<Beat> onBeat, string detector = QrsDetectors.Default)
        : this(montage, onBeat, detector, new BeatClassifier(montage))
    {
    }

    /// <param name="classifier">Null skips the classes: every beat is normal, and is reported at once.</param>
    public BeatFinder(Montage montage, Action<Beat> onBeat, string detector, IBeatClassifier? classifier) =>
        (_detector, _classifier, _onBeat) = (QrsDetectors.Create(detector, montage.Fitted), classifier, onBeat);

    /// <summary>Is told each beat's peak as soon as it is found, which is before its class is.</summary>
    public Action<long>? OnPeak { get; init; }

    /// <summary>Takes the next unfiltered frames, at the rate of the <see cref="SampleClock"/>.</summary>
    public void Push(ReadOnlySpan<Frame> frames)
    {
        if (_classifier is null)
        {
            _detector.Push(frames, _peaks);
            Report(atEnd: false);
            return;
        }

        while (!frames.IsEmpty)
        {
            var step = frames[..Math.Min(frames.Length, _framesToStep)];
            _detector.Push(step, _peaks);
            _classifier.Push(step);
            frames = frames[step.Length..];
            if ((_framesToStep -= step.Length) == 0)
            {
                _framesToStep = StepFrames;
                Report(atEnd: false);
            }
        }
    }

    /// <summary>Reports the last beats, at the end of the stream.</summary>
    public void Complete()
    {
        _detector.Complete(_peaks);
        Report(atEnd: true);
    }

    private void Report(bool atEnd)
    {
        if (OnPeak is not null)
        {
            _peaks.ForEach(OnPeak);
        }

        if (_classifier is not null)
        {
            _classifier.Decide(CollectionsMarshal.AsSpan(_peaks), atEnd, _onBeat);
        }
        else
        {
            foreach (var peak in _peaks)
            {
                _onBeat(new Beat(peak, BeatClass.Normal));
            }
        }

        _peaks.Clear();
    }
}
