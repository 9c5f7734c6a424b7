using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;

namespace EdgeEcg.Monitor.Flagging.Home;

/// <summary>
/// Runs the <see cref="HomePolicy"/> in the monitor: orders go in, and days and the baseline come out.
/// </summary>
internal sealed class HomeWear(Switchboard board, Outlet outlet)
{
    private const string FaultCode = "flagging-failed";

    // What a power cut may cost of the day's summary, against the wear of the SD card.
    private const int SavesEveryFrames = 15 * 60 * SampleClock.RateHz;

    private readonly HomePolicy _policy = new(board.Montage, board.Settings.Limits);
    private string _dayId = FlaggedRecord.NewId();
    private long _saveAt = 60 * SampleClock.RateHz;
    private bool _hasNewPatient;

    /// <summary>The window cutter drives it.</summary>
    public RhythmWatch Rhythms => field ??= new RhythmWatch(board.Montage, _policy.Limits, Observe);

    public void TakeOrders()
    {
        while (board.TakeOrder() is { } order)
        {
            Tick();
            switch (order)
            {
                case Order.Symptom symptom:
                    _policy.Symptom(symptom.Note);
                    break;
                case Order.SetLimits set:
                    Rhythms.Limits = _policy.Limits = board.Settings.Limits.With(set.Limits);
                    board.Update(now => now with { Limits = _policy.Limits });
                    break;
                case Order.Resume resume when !_hasNewPatient:
                    _policy.Baseline = resume.Baseline;
                    break;
                case Order.NewPatient:
                    Carry(_policy.NewPatient());
                    EndDay();
                    _hasNewPatient = true;
                    board.Update(now => now with { Urgent = null });
                    break;
            }
        }
    }

    /// <summary>Called each second.</summary>
    public void Tick()
    {
        Rhythms.Moving = board.Condition.Moving;
        Carry(_policy.Reach(outlet.Position));
        if (outlet.Position >= _saveAt && _policy.IsSettled)
        {
            _saveAt = outlet.Position + SavesEveryFrames;
            board.Tell(_policy.Baseline with { Day = SummaryOf(_policy.Day) });
        }
    }

    public void Observe(EcgWindow samples, JudgedWindow window)
    {
        Rhythms.Observe(samples, window.Assessment);
        Carry(_policy.Reach(outlet.Position));
        Decision decision;
        try
        {
            decision = _policy.Observe(window);
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            // The urgent rhythms do not depend on windows, and must go on being watched.
            board.SetFault(FaultCode, $"A window could not be weighed, which is a fault of the software: {fault}");
            return;
        }

        Carry(decision);
        if (window.Stretch.End - _policy.Day.Start >= DayTally.DayFrames)
        {
            EndDay();
        }

        board.Update(now => now with { HeldBack = _policy.Day.HeldBack });
    }

    public void Complete()
    {
        Carry(_policy.Complete(outlet.Position));
        board.Update(now => now with { HeldBack = _policy.Day.HeldBack });
        EndDay();
        board.Tell(_policy.Baseline);
    }

    private void Observe(RhythmNotice notice)
    {
        Carry(_policy.Reach(outlet.Position));
        Carry(_policy.Observe(notice));
    }

    private void Carry(Decision decision)
    {
        outlet.Carry(decision);
        _saveAt = decision.Flags.Count > 0 ? 0 : _saveAt;
    }

    private void EndDay()
    {
        if (SummaryOf(_policy.EndDay()) is { } summary)
        {
            board.Tell(summary);
        }

        (_dayId, _saveAt) = (FlaggedRecord.NewId(), 0);
    }

    private DailySummary? SummaryOf(DayTally day) =>
        day.Summary(_dayId, outlet.TimeOf(day.Start)) is { Seconds: > 0 } summary ? summary : null;
}
