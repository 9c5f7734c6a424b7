using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Alarms;

/// <summary>
/// Raises VF from the waveform, and VT from the waveform or from a run of ventricular beats: flutter has no beats to
/// count, and a slow or narrow VT has no telling waveform.
/// </summary>
internal sealed class VentricularWatch(Montage montage, UsualBeat usual, RecentBeats beats, Action<RhythmNotice> tell)
{
    private const int Second = SampleClock.RateHz;

    // How much longer the waveform must show VF that usual beats seem to break, and VT in a patient who moves.
    private const double BrokenSeconds = 3;
    private const double MovingSeconds = 2;

    // Under this rate, broad beats that may be conducted wait for a window's word on their P waves.
    private const double DoubtfulBpm = 150;
    private const double DoubtSeconds = 14;

    // So do beats that turned broad without a change of pace, until a window has held nothing else.
    private const double SeamlessSeconds = 24;
    private const double SeamlessShare = 0.07;

    private readonly WaveEvidence _waves = new(usual);
    private VentricularRun _run;
    private VentricularEpisode? _episode;
    private RhythmNotice? _burst;
    private double _bpmBefore;
    private long _toldUntil;
    private long? _lastEnd;

    /// <summary>Whether VF or urgent VT goes on.</summary>
    public bool IsRaised => _episode is not null;

    /// <summary>Whether the last look showed waves that no silence has.</summary>
    public bool ShowsWaves => _waves.IsShown;

    public bool Moving { get; set; }

    /// <summary>Whether the last window had a P wave before each beat.</summary>
    public bool FollowsPWaves { get; set; }

    /// <summary>Whether a run is long enough to need a fresh look when it ends.</summary>
    public bool HasRun(AlarmLimits limits) => _run.Beats >= limits.VtRunBeats;

    public void Add(in WatchedBeat beat, in Look look, AlarmLimits limits)
    {
        if (!_run.TryAdd(beat, limits))
        {
            EndRun(look, limits);
            _run.TryAdd(beat, limits);
        }
        else if (!IsRaised && IsSustained(look, limits))
        {
            Raise(RunNotice(urgent: true));
        }

        // Until other beats are back, a run may be only that part of something longer whose beats were counted.
        if (!_waves.IsShown && beat.IsConducted && beats.IsUsual(beat, look.Countable))
        {
            EndBurst();
        }

        if (_run.Beats == 1 && _run.Start == beat.Sample)
        {
            _bpmBefore = beats.CameOnTime(out var interval) ? 60.0 * Second / interval : 0;
        }
    }

    /// <summary>Once a second.</summary>
    public void Judge(in Look look, AlarmLimits limits)
    {
        var survey = beats.Survey(look.End - Look.Frames, look.Countable);
        _waves.Add(look, survey, limits);
        if (_run.Beats > 0 && look.End - _run.End > 3 * Second)
        {
            EndRun(look, limits);
        }

        if (_episode is not null)
        {
            GoOn(_episode, look, survey, limits);
        }
        else if (_waves.IsSure)
        {
            Consider(look, survey, limits);
        }
        else if (!_waves.IsShown && look.End - _burst?.End >= Look.Frames)
        {
            EndBurst();
        }
    }

    public void Complete(in Look look, AlarmLimits limits)
    {
        EndRun(look, limits);
        EndBurst();
        End();
    }

    /// <summary>Ends the episode, if one goes on.</summary>
    public void End(long latest = long.MaxValue)
    {
        if (_episode?.Account(latest) is { } account)
        {
            (_episode, _toldUntil, _lastEnd) = (null, account.End, account.End);
            tell(account);
        }
    }

    private void Consider(in Look look, in BeatSurvey survey, AlarmLimits limits)
    {
        // The look's last second may already be something else.
        var (start, end) = (Math.Max(_waves.Onset, _toldUntil), look.End - Second);
        var seconds = SampleClock.Seconds(end - start);
        if (_waves.Fibrillation > 0.5f)
        {
            // Short runs between broad usual beats look alike. Yet a wave of VF may pass for a usual beat too.
            var unbroken = SampleClock.Seconds(look.End - beats.LastUsual(look.Live)) >= limits.VfSeconds + 1;
            if (seconds >= limits.VfSeconds + (unbroken ? 0 : BrokenSeconds))
            {
                Raise(WaveNotice(AlarmRhythm.Vf, start, look));
                return;
            }
        }
        else
        {
            var slow = look.Bpm[_waves.Channel] < DoubtfulBpm && look.PFibrillation[_waves.Channel] < 0.5f;
            var strange = beats.Count > 0 && UsualBeat.Mean(beats[0].LikeUsual, look.Countable & usual.Known) < 0.7f;
            var doubtful = slow && (usual.Known.IsEmpty || (survey.ConductedShare > 0.5f && !strange));
            if (MayBeAberrant()
                || (doubtful && (seconds < DoubtSeconds || FollowsPWaves || look.Regularity[_waves.Channel] < 0.7f)))
            {
                return;
            }

            // The onset is known to a second only, so the waveform alone must show that much more.
            if (seconds >= limits.VtSeconds + 1 + (Moving ? MovingSeconds : 0))
            {
                Raise(WaveNotice(AlarmRhythm.Vt, start, look));
                return;
            }
        }

        _burst = survey.ConductedShare > 0.5f || _burst?.Beats > 0 ? _burst : WaveNotice(AlarmRhythm.Vt, start, look);
    }

    private void GoOn(VentricularEpisode episode, in Look look, in BeatSurvey survey, AlarmLimits limits)
    {
        var running = _run.Beats >= 3 && _run.Bpm > limits.VtBpm && _run.IsCredible(look, usual, moving: false);
        var even = look.Countable & Lanes.Above(look.Regularity, WaveEvidence.Regular);
        var second = new VentricularSecond(
            look.End,
            Shown: _waves.IsShown || running,
            _waves.IsSure ? _waves.Fibrillation : null,
            Beating: !even.IsEmpty || (!look.Countable.IsEmpty && survey.ShapeShare > 0.5f),
            Gone: look.Live.IsEmpty);
        if (episode.Follow(second, limits) is var (rhythm, start))
        {
            End(start);
            Raise(_waves.IsShown ? WaveNotice(rhythm, start, look) : RunNotice(urgent: true) with { Start = start });
            return;
        }

        if (second.Shown)
        {
            var (kind, onset) = (episode.Notice.Rhythm, episode.Notice.Start);
            episode.Extend(running && kind == AlarmRhythm.Vt ? RunNotice(urgent: true) : WaveNotice(kind, onset, look));
        }

        if (episode.IsOver(second))
        {
            End();
        }
        else
        {
            tell(episode.Notice);
        }
    }

    /// <summary>Whether the run is more likely a bundle-branch block that came with the rate.</summary>
    private bool MayBeAberrant()
    {
        var seamless = _run.Beats >= 2 && _bpmBefore > 0 && _run.Bpm < DoubtfulBpm;
        return seamless
            && (_run.Seconds < SeamlessSeconds ? Math.Abs((_run.Bpm / _bpmBefore) - 1) < SeamlessShare : FollowsPWaves);
    }

    private bool IsSustained(in Look look, AlarmLimits limits)
    {
        var doubtful = usual.Known.IsEmpty && _run.Bpm < DoubtfulBpm;
        return _run.Seconds >= limits.VtSeconds && _run.Bpm > limits.VtBpm && _run.End > _toldUntil
            && _run.IsCredible(look, usual, Moving) && !MayBeAberrant()
            && !(doubtful && (FollowsPWaves || _run.Seconds < DoubtSeconds));
    }

    private void EndRun(in Look look, AlarmLimits limits)
    {
        if (!IsRaised && HasRun(limits) && _run.Bpm > limits.VtBpm && _run.Start > _toldUntil
            && !(usual.Known.IsEmpty && FollowsPWaves) && !MayBeAberrant() && _run.IsCredible(look, usual, Moving))
        {
            _burst = _burst?.Beats > _run.Beats ? _burst : RunNotice(urgent: false);
        }

        _run = default;
    }

    /// <summary>Tells a run that stayed short.</summary>
    private void EndBurst()
    {
        if (_burst is { } burst && _run.Beats < 3)
        {
            (_burst, _toldUntil) = (null, burst.End);
            tell(burst with { Urgent = false, IsOver = true });
        }
    }

    private void Raise(RhythmNotice notice)
    {
        notice = notice with { Start = Math.Max(notice.Start, _toldUntil) };
        (_episode, _burst) = (new VentricularEpisode(notice, _lastEnd), null);
        tell(notice);
    }

    private RhythmNotice RunNotice(bool urgent) => new(
        AlarmRhythm.Vt, urgent, _run.Start, _run.End, false, $"{_run.Beats} ventricular beats at {_run.Bpm:0} a minute")
    {
        Bpm = Math.Round(_run.Bpm),
        Beats = _run.Beats,
    };

    private RhythmNotice WaveNotice(AlarmRhythm rhythm, long start, in Look look)
    {
        var (channel, end) = (_waves.Channel, look.End - Second);
        double? bpm = look.Regularity[channel] > 0.3f && look.Bpm[channel] > 100 ? Math.Round(look.Bpm[channel]) : null;
        var reason = $"{(rhythm == AlarmRhythm.Vf ? "waves without a distinct QRS" : "broad complexes")} for "
            + $"{SampleClock.Seconds(end - start):0} s in {montage.NameOf(channel)}: "
            + $"{look.SizeMicrovolts[channel] / 1000:0.0} mV, {(bpm is null ? "irregular" : $"{bpm} a minute")}";
        return new RhythmNotice(rhythm, true, start, end, false, reason) { Bpm = bpm };
    }
}
