using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Alarms;

/// <summary>
/// Finds pauses and asystole. A silence counts for as long as one lead is whole and alive throughout, and neither the
/// detector nor the waveform of any lead shows a complex. A brief gap voids a pause, but not asystole.
/// </summary>
internal sealed class SilenceWatch(RecentSignal signal, UsualBeat usual, Action<RhythmNotice> tell)
{
    // A beat's own waves reach this far before and after its peak.
    private const int BeforeFrames = 200 / SampleClock.MsPerFrame;
    private const int AfterFrames = 600 / SampleClock.MsPerFrame;

    private const float SurelyNoise = 0.9f;

    // Asystole is not over because a fall or a helper's hands hide it for a while.
    private const int InterruptionFrames = 60 * SampleClock.RateHz;

    private readonly ComplexSearch _search = new(signal, usual);
    private ChannelSet _witnesses = ChannelSet.All;
    private long _since;
    private long _searched;
    private long _lastBeat = -1;
    private bool _followsActivity;
    private bool _mayHideBeat;
    private RhythmNotice? _interrupted;

    public bool IsAsystole { get; private set; }

    /// <summary>Whether a peak is a beat, and not a P wave or one lead's noise in a standstill.</summary>
    public bool IsBeat(long peak, in Look look)
    {
        var whole = ChannelSet.All - signal.Lacking(peak - (BeforeFrames / 4), peak + (BeforeFrames / 4), 10);
        var calm = whole - Noisy(look);

        // Noisy leads are overruled only when most leads would show the beat.
        if (calm != whole
            && _search.Telling(calm - _search.Faulty(peak - BeforeFrames, peak + 1)).Count * 2 > whole.Count)
        {
            whole = calm;
        }

        return _search.Telling(whole).IsEmpty || _search.Confirms(peak, whole);
    }

    /// <summary>Ends a silence. True if it is certain that no beat was missed since the one before.</summary>
    public bool Beat(long peak, in Look look, AlarmLimits limits)
    {
        Search(peak - BeforeFrames, look, limits);
        var whole = _since == _lastBeat;
        End(peak, limits, byBeat: true);
        (_lastBeat, _searched, _followsActivity) = (peak, peak + AfterFrames, true);
        return whole;
    }

    /// <summary>Goes on to a frame up to which the detector has told every beat.</summary>
    public void Advance(long settled, in Look look, AlarmLimits limits, bool fibrillating)
    {
        if (fibrillating)
        {
            End(settled, limits, byBeat: false);
            (_searched, _followsActivity) = (Math.Max(_searched, settled), true);
            return;
        }

        Search(settled - BeforeFrames, look, limits);
        if (SampleClock.Seconds(_searched - _since) >= limits.AsystoleSeconds)
        {
            IsAsystole = true;
            tell(Asystole(_searched));
        }
        else if (_interrupted is { } last && (_since - last.End > InterruptionFrames || BeatsAgain(last.End, look)))
        {
            Close();
        }
    }

    public void Complete(in Look look, AlarmLimits limits)
    {
        Search(signal.Count, look, limits);
        End(signal.Count, limits, byBeat: true);
        Close();
    }

    private static ChannelSet Noisy(in Look look) =>
        Lanes.Above(look.PNoise, SurelyNoise) & Lanes.Above(look.SizeMicrovolts, 300);

    /// <summary>Whether what ended asystole has turned out to be one beat or several, and not noise.</summary>
    private bool BeatsAgain(long since, in Look look) =>
        look.End - since >= 3 * SampleClock.RateHz && (_lastBeat == since
            ? Noisy(look).Count * 2 <= look.Live.Count
            : look.End - _lastBeat < Look.Frames && _lastBeat > since && look.Countable.Count * 2 > look.Live.Count);

    private void Search(long until, in Look look, AlarmLimits limits)
    {
        // An interval that is well short of every limit is not worth the search.
        var slowBpm = Math.Max(limits.BradyBpm, limits.BradyUrgentBpm);
        var shortest = 0.9 * Math.Min(60 / slowBpm, Math.Min(limits.PauseSeconds, limits.AsystoleSeconds));
        while (until - _searched >= RecentSignal.Step && SampleClock.Seconds(until + BeforeFrames - _since) >= shortest)
        {
            var (start, end) = (_searched, Math.Min(until, _searched + ComplexSearch.MostFrames));
            var alive = signal.Fitted - _search.Faulty(start, end);
            var calm = alive - Noisy(look);
            _witnesses &= _search.Telling(calm);
            _searched = end;
            _mayHideBeat |= (_witnesses - _search.Hiding(start, end)).IsEmpty;
            if (_witnesses.IsEmpty)
            {
                End(start, limits, byBeat: false);
                (_since, _followsActivity) = (end, false);
                if (alive.IsEmpty)
                {
                    Close();
                }
            }
            else if (_search.Last(start, end, calm) is { } complex)
            {
                End(complex, limits, byBeat: false);
            }
        }
    }

    /// <param name="byBeat">A shorter silence that ends in a fault may be the beginning of that fault.</param>
    private void End(long at, AlarmLimits limits, bool byBeat)
    {
        var seconds = SampleClock.Seconds(at - _since);
        if (IsAsystole || (byBeat && seconds >= limits.AsystoleSeconds))
        {
            _interrupted = Asystole(at);
            if (!IsAsystole)
            {
                tell(_interrupted);
            }
        }
        else if (byBeat && _followsActivity && !_mayHideBeat && _interrupted is null && seconds >= limits.PauseSeconds)
        {
            tell(new RhythmNotice(AlarmRhythm.Pause, Urgent: false, _since, at, IsOver: true, Reason(at)));
        }

        (_since, _witnesses, IsAsystole, _mayHideBeat) = (at, ChannelSet.All, false, false);
    }

    /// <summary>Tells the end of an asystole that was interrupted.</summary>
    public void Close()
    {
        if (_interrupted is { } last)
        {
            _interrupted = null;
            tell(last with { IsOver = true });
        }
    }

    private RhythmNotice Asystole(long end) =>
        new(AlarmRhythm.Asystole, Urgent: true, _interrupted?.Start ?? _since, end, IsOver: false, Reason(end));

    private string Reason(long end) =>
        $"no beat for {SampleClock.Seconds(end - _since):0.0} s, with a lead connected and quiet throughout";
}
