using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor;

/// <summary>Frames in, flagged records out, on the caller's thread. It touches no device, disk or network.</summary>
internal sealed class Pipeline
{
    private readonly Switchboard _board;
    private readonly IMonitorObserver _observer;
    private readonly IFlaggingPolicy _policy;
    private readonly Tape _tape;
    private readonly RecordMaker _maker;
    private readonly WindowCutter _cutter;
    private readonly RecordingVerdict _verdict = new();
    private readonly int[] _wholeWindows = new int[Enum.GetValues<Verdict>().Length];
    private Verdict _lastCounted;

    public Pipeline(Switchboard board, IMonitorObserver observer)
    {
        (_board, _observer) = (board, observer);
        var settings = board.Settings;
        _policy = settings.Profile == Profile.Clinic ? new ClinicPolicy() : new HomePolicy();
        _tape = new Tape(board.Montage);
        _maker = new RecordMaker(_tape, settings, board.TimeAt);
        _cutter = new WindowCutter(board.Montage, settings.Patient, Judge, _tape.Add, settings.Detector);
    }

    /// <summary>How many frames were pushed.</summary>
    public long Position => _cutter.Position;

    public MonitorSummary Summary => new()
    {
        SignalSeconds = SampleClock.Seconds(Position),
        Normal = _wholeWindows[(int)Verdict.Normal],
        Abnormal = _wholeWindows[(int)Verdict.Abnormal],
        Unreadable = _wholeWindows[(int)Verdict.Unreadable],
        Worst = _verdict.Worst,
    };

    public void Push(ReadOnlySpan<Frame> frames, Electrodes off = Electrodes.None)
    {
        while (!frames.IsEmpty)
        {
            var some = frames[..Math.Min(frames.Length, Tape.MostAheadFrames)];
            _board.Tell(Position, some, off);
            _tape.Add(some, off);
            _cutter.Push(some, off);
            frames = frames[some.Length..];
        }
    }

    /// <summary>Judges what is left of the stream, and ends the open episodes.</summary>
    public void Complete()
    {
        _cutter.Complete();
        Carry(_policy.Complete(Position));
    }

    private void Judge(EcgWindow window)
    {
        var assessment = Assess(window);
        _verdict.Add(window, assessment);
        Count(assessment.Verdict, isRemainder: window.StartSample % EcgWindow.StandardFrames != 0);
        var judged = new JudgedWindow(new(window.StartSample, window.EndSample), window.Beats.Count, assessment);
        _observer.OnWindow(judged);
        _board.Tell(judged);
        Carry(_policy.Observe(judged));
    }

    // A remainder overlaps the window before it, and the counts must not say "all normal" when it was not.
    private void Count(Verdict verdict, bool isRemainder)
    {
        if (isRemainder)
        {
            _wholeWindows[(int)_lastCounted]--;
            verdict = verdict == Verdict.Normal || _lastCounted == Verdict.Abnormal ? _lastCounted : verdict;
        }

        _wholeWindows[(int)verdict]++;
        _lastCounted = verdict;
    }

    private Assessment Assess(EcgWindow window)
    {
        try
        {
            return _board.Assess(window);
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            // One window that trips the analysis must not end weeks of monitoring, nor pass for normal.
            string[] advice = [$"The analysis failed, which is a fault of the software: {fault.Message}"];
            return new Assessment
            {
                Verdict = Verdict.Unreadable,
                Reasons = advice,
                Quality = new QualityReport(ChannelSet.None, Readable: false, Retake: true, advice),
                Model = Assessor.RulesOnly,
            };
        }
    }

    private void Carry(Decision decision)
    {
        if (decision.Bookmark is { } stretch)
        {
            _tape.Bookmark(stretch);
        }

        if (decision.Flag is { } flag)
        {
            _board.Tell(_maker.Make(flag, Position));
        }

        foreach (var episode in decision.Ended)
        {
            _observer.OnEpisode(episode);
        }
    }
}
