using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Flagging.Home;

/// <summary>Chooses the stretch that each record shows, and holds a record until its last second has come.</summary>
internal sealed class Dispatcher
{
    public const int UrgentSequel = 30 * Second;

    private const int Second = SampleClock.RateHz;
    private const int UrgentLeadIn = 30 * Second;
    private const int RoutineLeadIn = 10 * Second;
    private const int RoutineSequel = 5 * Second;
    private const int SymptomLeadIn = 60 * Second;
    private const int SymptomSequel = 30 * Second;

    // A worsening later than this is shown by itself, without the onset that was sent before.
    private const int OldestOnset = 70 * Second;

    // Presses this close together are one symptom, as far as the tape reaches.
    private const int SameSymptom = Tape.LongestFrames - SymptomLeadIn - SymptomSequel - Second;

    private readonly List<Waiting> _waiting = [];
    private readonly List<JudgedWindow> _windows = [];

    /// <summary>No record reaches back before this, as when another person wore the device then.</summary>
    public long Earliest { get; set; }

    public bool OwesFinding => _waiting.Exists(one => one.Sighting is not null);

    public void Remember(JudgedWindow window)
    {
        _windows.Add(window);
        _windows.RemoveAll(old => window.Stretch.End - old.Stretch.Start > Tape.LongestFrames);
    }

    public void Send(Sighting sighting, int episode, string why, long now)
    {
        var (window, span) = (sighting.Window?.Stretch, sighting.Span);
        var onset = sighting.HasOnset && now - span.Start <= OldestOnset
            ? Math.Min(span.Start, window?.Start ?? span.Start)
            : window?.Start ?? now - EcgWindow.StandardFrames;
        if (!sighting.IsUrgent)
        {
            var end = window?.End ?? (sighting.IsOver ? span.End + RoutineSequel : now);
            _waiting.Add(new(sighting.Kind, new(onset - RoutineLeadIn, end), why, episode, sighting));
            return;
        }

        // This record's lead-in holds all that an earlier sequel has waited for.
        _waiting.RemoveAll(one => one.IsSequel);
        _waiting.Insert(0, new(sighting.Kind, new(onset - UrgentLeadIn, now), why, episode, sighting));
        _waiting.Add(new(sighting.Kind, new(now, now + UrgentSequel), "sent as what followed the alarm", episode));
    }

    public void SendSymptom(string? note, long now)
    {
        var same = _waiting.FindIndex(
            one => one.Kind == Kinds.Symptom && now - (one.Stretch.Start + SymptomLeadIn) <= SameSymptom);
        var stretch = new Stretch(same < 0 ? now - SymptomLeadIn : _waiting[same].Stretch.Start, now + SymptomSequel);
        if (same >= 0)
        {
            note = string.Join("; ", new[] { _waiting[same].Note, note }.OfType<string>().Distinct());
            _waiting.RemoveAt(same);
        }

        _waiting.Add(new(Kinds.Symptom, stretch, "sent because the wearer felt something", null) { Note = note });
    }

    /// <summary>The records whose time has come. At the stream's end that is all, as far as they go.</summary>
    public IReadOnlyList<Flag> Due(long now, bool isEnd = false)
    {
        if (_waiting.Count == 0)
        {
            return [];
        }

        var due = _waiting.FindAll(one => isEnd || one.Stretch.End <= now);
        _waiting.RemoveAll(due.Contains);
        return [.. due.Select(one => ToFlag(one, now)).OfType<Flag>()];
    }

    /// <summary>The last 10 s before a moment, with a verdict that no window gave.</summary>
    private static JudgedWindow Between(Stretch record, long until, Verdict verdict, string reason) => new(
        new(Math.Max(record.Start, Math.Min(until, record.End) - EcgWindow.StandardFrames), record.End),
        [],
        new Assessment
        {
            Verdict = verdict,
            Reasons = [reason],
            Quality = new QualityReport(ChannelSet.None, verdict != Verdict.Unreadable, Retake: false, []),
            Model = Assessor.RulesOnly,
        });

    private static JudgedWindow Showing(Sighting sighting, Stretch record)
    {
        var finding = sighting.Finding;
        var window = sighting.Window is { } seen && seen.Stretch.Start >= record.Start
            ? seen
            : Between(record, sighting.Span.End + (2 * Second), Verdict.Abnormal, finding.Name);
        var (judged, own) = (window.Assessment, window[finding.Code]);
        var reasons = judged.Verdict == Verdict.Abnormal ? judged.Reasons : [];
        return window with
        {
            Assessment = judged with
            {
                Verdict = Verdict.Abnormal,
                Reasons = [.. reasons.Prepend(finding.Name).Distinct()],
                Findings =
                [
                    finding with { ActivationMap = own?.ActivationMap },
                    .. judged.Findings.Where(other => other != own),
                ],
                Measurements =
                    judged.Measurements with { HeartRateBpm = judged.Measurements.HeartRateBpm ?? sighting.Bpm },
            },
        };
    }

    private Flag? ToFlag(Waiting one, long now)
    {
        var start = Math.Max(one.Stretch.Start, Math.Max(Earliest, now - Tape.LongestFrames));
        var stretch = new Stretch(start, Math.Min(one.Stretch.End, now));
        if (stretch.Length < (one.IsSequel ? Second : 1))
        {
            return null;
        }

        var urgent = one.Sighting is { IsUrgent: true };
        var evidence = one.Sighting is null ? Worst(stretch) : Showing(one.Sighting, stretch);
        return new Flag(one.Kind, urgent ? Urgency.Urgent : Urgency.Routine, stretch, evidence, one.Why)
        {
            Episode = one.Episode,
            Symptom = one.Note is { Length: > 0 } note ? note : null,
        };
    }

    /// <summary>A record is normal only when each window in it is.</summary>
    private JudgedWindow Worst(Stretch record) => _windows
        .Where(window => window.Stretch.Start >= record.Start && window.Stretch.End <= record.End)
        .Reverse()
        .MaxBy(window => (
            window.Assessment.Verdict == Verdict.Abnormal,
            window.Assessment.Verdict == Verdict.Unreadable,
            window.Assessment.Findings.Max(finding => (Severity?)finding.Severity)))
        ?? Between(record, record.End, Verdict.Unreadable, "It holds no whole window to judge.");

    private sealed record Waiting(string Kind, Stretch Stretch, string Why, int? Episode, Sighting? Sighting = null)
    {
        public string? Note { get; init; }

        public bool IsSequel => Sighting is null && Episode is not null;
    }
}
