using EdgeEcg.Analysis;
using EdgeEcg.Devices;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Screening;

/// <summary>
/// One person's ten seconds. Its filters and its detector start afresh, so nothing of an earlier person is in it.
/// </summary>
internal sealed class Take(Switchboard board, Person person)
{
    private readonly List<(Frame[] Frames, Electrodes Off)> _blocks = [];
    private int _frames;

    public double SecondsLeft => SampleClock.Seconds(EcgWindow.StandardFrames - _frames);

    public bool IsFull => _frames == EcgWindow.StandardFrames;

    public static bool IsSimulated(Switchboard board) =>
        !board.IsLive || board.Settings.FrontEnd.Kind == FrontEndKind.Emulated;

    /// <returns>How many of the frames it took.</returns>
    public int Add(ReadOnlySpan<Frame> frames, Electrodes off)
    {
        var count = Math.Min(frames.Length, EcgWindow.StandardFrames - _frames);
        _blocks.Add((frames[..count].ToArray(), off));
        _frames += count;
        return count;
    }

    /// <summary>For the analysis thread. A record is made whatever the outcome, for the printed sheet.</summary>
    /// <param name="end">Where in the monitor's stream the ten seconds ended.</param>
    public (Screened Entry, FlaggedRecord? Record) Judge(long end)
    {
        var endedAt = board.TimeAt(end);
        try
        {
            return Analyse(endedAt);
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            // One ECG that trips the analysis must not end the day's screening, nor pass for normal.
            board.Warn($"The analysis of a screening ECG failed ({fault.GetType().Name}).");
            var failed = new Screened
            {
                Id = FlaggedRecord.NewId(),
                Person = person,
                At = endedAt,
                Outcome = Outcome.Retake,
                Retake = true,
                Advice = [Advice.AnalysisFailed],
                Findings = [],
                Replies = [],
            };
            return (failed, null);
        }
    }

    private (Screened, FlaggedRecord) Analyse(DateTimeOffset endedAt)
    {
        var settings = board.Settings with
        {
            Patient = board.Settings.Patient with { AgeYears = person.AgeYears, Sex = person.Sex },
        };
        var tape = new Tape(board.Montage);
        var windows = new List<JudgedWindow>();
        var cutter = new WindowCutter(
            board.Montage,
            settings.Patient,
            window => windows.Add(new(new(0, window.Length), window.Beats, board.Assess(window))),
            tape.Add,
            settings.Detector);
        foreach (var (frames, off) in _blocks)
        {
            tape.Add(frames, off);
            cutter.Push(frames, off);
        }

        cutter.Complete();
        var judged = windows.Single();
        var policy = new ClinicPolicy();
        policy.Observe(judged);
        var flag = policy.Complete(_frames).Flags.SingleOrDefault();
        var unsent = new Flag(Kinds.Morphology, Urgency.Routine, judged.Stretch, judged, "kept on the device");
        var record = new RecordMaker(tape, settings, _ => endedAt).Make(flag ?? unsent, _frames);
        return (EntryOf(record, judged.Assessment, flag?.Urgency), record with { PersonId = person.Id });
    }

    private Screened EntryOf(FlaggedRecord record, Assessment assessment, Urgency? flagged)
    {
        var retake = assessment.Verdict == Verdict.Unreadable || !Advice.IsFit(assessment.Quality, board.Montage);
        var outcome = flagged switch
        {
            Urgency.Urgent => Outcome.Urgent,
            Urgency.Routine => Outcome.Flagged,
            _ => retake ? Outcome.Retake : Outcome.Unflagged,
        };
        var off = _blocks.Aggregate(Electrodes.None, (all, block) => all | block.Off);
        var findings = assessment.Findings.OrderByDescending(one => one.Severity)
            .Select(one => new ScreenedFinding(one.Code, one.Name));
        return new Screened
        {
            Id = record.Id,
            Person = person,
            At = record.RecordedAt,
            TimeUnsure = board.IsLive && board.Condition.KnownClockOffset is null,
            Outcome = outcome,
            Retake = retake,
            Advice = Advice.For(assessment.Quality, board.Montage, off, retake),
            Findings = outcome == Outcome.Retake ? [] : [.. findings],
            Measurements = record.Measurements,
            Simulated = IsSimulated(board),
            Placement = record.Placement,
            Replies = [],
        };
    }
}
