using System.Collections;
using EdgeEcg.Formats.Wfdb;
using Span = (double Start, double End);

namespace EdgeEcg.Cli.Evaluation;

/// <summary>When a reference's annotations say that each rhythm went on, in seconds.</summary>
internal sealed class RhythmLabels(IReadOnlyList<WfdbAnnotation> notes, double rateHz, double lengthS)
{
    private const double PauseS = 2.5;
    private const int RateBeats = 8;
    private const double SlowBpm = 45;
    private const double FastBpm = 140;

    public List<Span> Bracketed() => BeatTally.FibrillationSpans(notes)
        .ConvertAll(span => (span.Start / rateHz, Math.Min(lengthS, span.End / rateHz)));

    /// <summary>Each label holds until the next, and neighbours are joined.</summary>
    public List<Span> Labelled(params string[] rhythms)
    {
        var (spans, isOpen) = (new List<Span>(), false);
        foreach (var label in notes.Where(note => note.Note.StartsWith('(')))
        {
            if (rhythms.Contains(label.Note.Trim()) == isOpen)
            {
                continue;
            }

            isOpen = !isOpen;
            if (isOpen)
            {
                spans.Add((label.Sample / rateHz, lengthS));
            }
            else
            {
                spans[^1] = (spans[^1].Start, label.Sample / rateHz);
            }
        }

        return spans;
    }

    /// <summary>Three ventricular beats in a row, a pause, or eight intervals at an extreme rate.</summary>
    public IEnumerable<Span> WorryingBeats()
    {
        var beats = notes.Where(note => note.IsBeat).ToList();
        return Runs(2, (i, _) => beats.GetRange(i, 3).TrueForAll(beat => BeatTally.ClassOf(beat.Symbol) is 'V' or 'F'))
            .Concat(Runs(1, (_, seconds) => seconds >= PauseS))
            .Concat(Runs(RateBeats, (_, seconds) => 60 * RateBeats / seconds is < SlowBpm or > FastBpm));

        IEnumerable<Span> Runs(int intervals, Func<int, double, bool> worries) => beats.Skip(intervals)
            .Select((last, i) => (Start: beats[i].Sample / rateHz, End: last.Sample / rateHz))
            .Where((span, i) => worries(i, span.End - span.Start));
    }

    public BitArray Covered(IEnumerable<Span> spans)
    {
        var seconds = new BitArray((int)Math.Ceiling(lengthS));
        foreach (var (start, end) in spans)
        {
            for (var second = (int)Math.Round(start); second < Math.Min(seconds.Length, Math.Round(end)); second++)
            {
                seconds[second] = true;
            }
        }

        return seconds;
    }
}
