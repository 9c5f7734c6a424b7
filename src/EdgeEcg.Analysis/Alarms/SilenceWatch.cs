using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Alarms;

/// <summary>
/// Finds pauses and asystole. A silence counts for as long as one lead is whole and alive throughout, and neither the
/// detector nor the waveform of any lead shows a complex.
/// </summary>
internal sealed class SilenceWatch(RecentSignal signal, UsualBeat usual, Action<RhythmNotice> tell)
{
    // A beat's own waves reach this far before and after its peak.
    private const int BeforeFrames = 200 / SampleClock.MsPerFrame;
    private const int AfterFrames = 600 / SampleClock.MsPerFrame;

    // Shorter intervals are too short for any limit, and are not searched.
    private const int ShortestFrames = 950 / SampleClock.MsPerFrame;
    private const float SurelyNoise = 0.9f;

    private readonly ComplexSearch _search = new(signal, usual);
    private ChannelSet _witnesses = ChannelSet.All;
    private long _since;
    private long _searched;
    private long _lastBeat = -1;
    private bool _followsActivity;

    public bool IsAsystole { get; private set; }

    /// <summary>Whether a peak of the detector is a beat, and not a P wave or one lead's noise in a standstill.</summary>
    public bool IsBeat(long peak, in Look look)
    {
        var whole = ChannelSet.All - signal.Lacking(peak - BeforeFrames / 4, peak + BeforeFrames / 4, 10);
        var calm = whole - Noisy(look);
        if (calm != whole && _search.Telling(calm - _search.Faulty(peak - BeforeFrames, peak + 1)).Count * 2 > whole.Count)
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
            Tell(AlarmRhythm.Asystole, _searched, isOver: false);
        }
    }

    public void Complete(in Look look, AlarmLimits limits)
    {
        Search(signal.Count, look, limits);
        End(signal.Count, limits, byBeat: true);
    }

    private static ChannelSet Noisy(in Look look) =>
        Lanes.Above(look.PNoise, SurelyNoise) & Lanes.Above(look.SizeMicrovolts, 300);

    private void Search(long until, in Look look, AlarmLimits limits)
    {
        while (until - _searched >= RecentSignal.Step && until + BeforeFrames - _since >= ShortestFrames)
        {
            var (start, end) = (_searched, Math.Min(until, _searched + ComplexSearch.MostFrames));
            var alive = signal.Fitted - _search.Faulty(start, end);
            var calm = alive - Noisy(look);
            _witnesses &= _search.Telling(calm);
            _searched = end;
            if (_witnesses.IsEmpty)
            {
                End(start, limits, byBeat: false);
                (_since, _followsActivity) = (end, false);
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
            Tell(AlarmRhythm.Asystole, at, isOver: true);
        }
        else if (byBeat && _followsActivity && seconds >= limits.PauseSeconds)
        {
            Tell(AlarmRhythm.Pause, at, isOver: true);
        }

        (_since, _witnesses, IsAsystole) = (at, ChannelSet.All, false);
    }

    private void Tell(AlarmRhythm rhythm, long end, bool isOver) => tell(new RhythmNotice(
        rhythm,
        rhythm == AlarmRhythm.Asystole,
        _since,
        end,
        isOver,
        $"no beat for {SampleClock.Seconds(end - _since):0.0} s, with a lead connected and quiet throughout"));
}
