using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Monitor.Flagging.Home;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor;

/// <summary>Frames in, flagged records out, on the caller's thread. It touches no device, disk or network.</summary>
internal sealed class Pipeline
{
    private readonly Switchboard _board;
    private readonly Action<JudgedWindow> _onWindow;
    private readonly Tape _tape;
    private readonly Outlet _outlet;
    private readonly HomeWear? _home;
    private readonly ClinicPolicy? _clinic;
    private readonly WindowCutter _cutter;
    private readonly WindowCounts _counts = new();
    private Electrodes? _off;

    public Pipeline(Switchboard board, IMonitorObserver observer)
        : this(board, observer.OnWindow, observer.OnEpisode)
    {
    }

    public Pipeline(Switchboard board, Action<JudgedWindow> onWindow, Action<Episode> onEpisode)
    {
        (_board, _onWindow) = (board, onWindow);
        var settings = board.Settings;
        _tape = new Tape(board.Montage);
        _outlet = new Outlet(board, _tape, onEpisode, () => Position);
        _home = settings.Profile == Profile.Home ? new HomeWear(board, _outlet) : null;

        // With the local page, each person's ECG is taken there, and what passes in between is nobody's.
        _clinic = _home is null && !(settings.Page.IsOn && board.IsLive) ? new ClinicPolicy() : null;
        _cutter = new WindowCutter(
            board.Montage, settings.Patient, Judge, _tape.Add, settings.Detector, _home?.Rhythms);
    }

    /// <summary>How many frames were pushed.</summary>
    public long Position => _cutter.Position;

    public MonitorSummary Summary => _counts.Summary with { SignalSeconds = SampleClock.Seconds(Position) };

    public void Push(ReadOnlySpan<Frame> frames, Electrodes off = Electrodes.None)
    {
        NoteContact(off);
        while (!frames.IsEmpty)
        {
            _home?.TakeOrders();

            // Cut at whole seconds, so that the size of the blocks changes no decision.
            var toSecond = Tape.MostAheadFrames - (int)(Position % Tape.MostAheadFrames);
            var some = frames[..Math.Min(frames.Length, toSecond)];
            _board.Tell(Position, some, off);
            _tape.Add(some, off);
            _cutter.Push(some, off);
            frames = frames[some.Length..];
            if (some.Length == toSecond)
            {
                _home?.Tick();
            }
        }
    }

    /// <summary>Judges what is left of the stream, and ends the open episodes.</summary>
    public void Complete()
    {
        _home?.TakeOrders();
        _cutter.Complete();
        _home?.Complete();
        _outlet.Carry(_clinic?.Complete(Position) ?? Decision.Nothing);
    }

    private void NoteContact(Electrodes off)
    {
        if (off != _off)
        {
            _off = off;
            var worn = !(_board.Montage.Fitted - off.SpoiledChannels()).IsEmpty;

            // Judged from the signal, a loose RA looks the same as no electrode at all.
            var touched = !FrontEndSettings.Options(_board.Settings).JudgesContact
                && !off.HasFlag((Electrodes)_board.Montage.Fitted.Bits | Electrodes.RA);
            _board.Update(now => now with { Loose = off, Worn = worn, Touched = touched });
        }
    }

    private void Judge(EcgWindow window)
    {
        var assessment = Assess(window);
        _counts.Add(window, assessment);
        var judged = new JudgedWindow(new(window.StartSample, window.EndSample), window.Beats, assessment);
        var unreadable = assessment.Verdict == Verdict.Unreadable;
        _board.Update(now => now with
        {
            HasJudged = true,
            HeartRateBpm = assessment.Measurements.HeartRateBpm,
            UnreadableSeconds = unreadable ? now.UnreadableSeconds + judged.Stretch.Seconds : 0,
        });
        _onWindow(judged);
        _board.Tell(judged);
        _home?.Observe(window, judged);
        _outlet.Carry(_clinic?.Observe(judged) ?? Decision.Nothing);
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
}
