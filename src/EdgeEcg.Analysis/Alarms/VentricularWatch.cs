using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Alarms;

/// <summary>
/// Raises VF from the waveform, and VT from the waveform or from a run of ventricular beats: flutter has no beats to
/// count, and a slow or narrow VT has no telling waveform.
/// </summary>
internal sealed class VentricularWatch(Montage montage, UsualBeat usual, RecentBeats beats, Action<RhythmNotice> tell)
{
    private const int Second = SampleClock.RateHz;

    // A raised rhythm is over when other beats were seen for so many seconds, or nothing of it for that many.
    private const int RecoverySeconds = 5;
    private const int UnseenSeconds = 20;

    // One that comes back within five minutes is a storm, whose salvos are one episode until a minute passes without.
    // What then lasts longer than a salvo is raised anew.
    private const int StormFrames = 300 * Second;
    private const int StormRecoverySeconds = 60;
    private const int SalvoSeconds = 12;

    // VF that has been a regular tachycardia for this long is told as VT.
    private const int OrganizedSeconds = 20;

    // Under this rate, broad beats that may be conducted wait for a window's word on their P waves.
    private const double DoubtfulBpm = 150;
    private const double DoubtSeconds = 14;

    private readonly WaveEvidence _waves = new();
    private VentricularRun _run;
    private RhythmNotice? _raised;
    private RhythmNotice? _burst;
    private long _toldUntil;
    private int _recovered;
    private int _organized;
    private long? _lastEnd;
    private long? _relapse;
    private bool _isStorm;
    private bool _hasPaused;
    private (double Sum, int Count) _rates;

    /// <summary>Whether VF or urgent VT goes on.</summary>
    public bool IsRaised => _raised is not null;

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
    }

    /// <summary>Once a second.</summary>
    public void Judge(in Look look, AlarmLimits limits)
    {
        // The classes are up to a second behind the look.
        var survey = beats.Survey(look.End - Look.Frames, look.Countable);
        _waves.Add(look, survey, limits);
        if (_run.Beats > 0 && look.End - _run.End > 3 * Second)
        {
            EndRun(look, limits);
        }

        var running = _run.Beats >= 3 && _run.Bpm > limits.VtBpm && _run.IsCredible(look, usual, moving: false);
        if (_raised is not null)
        {
            GoOn(_raised, look, running);
        }
        else if (_waves.IsSure)
        {
            Consider(look, survey, limits);
        }
        else if (!_waves.IsShown)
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

    public void End()
    {
        if (_raised is { } last)
        {
            (_raised, _toldUntil, _lastEnd) = (null, last.End, last.End);
            tell(last with { IsOver = true, Bpm = _rates.Count == 0 ? null : Math.Round(_rates.Sum / _rates.Count) });
        }
    }

    private void Consider(in Look look, in BeatSurvey survey, AlarmLimits limits)
    {
        // The look's last second may already be something else.
        var (start, end) = (Math.Max(_waves.Onset, _toldUntil), look.End - Second);
        var seconds = SampleClock.Seconds(end - start);
        if (_waves.Fibrillation > 0.5f)
        {
            if (seconds >= limits.VfSeconds)
            {
                Raise(WaveNotice(AlarmRhythm.Vf, start, look));
                return;
            }
        }
        else
        {
            var slow = look.Bpm[_waves.Channel] < DoubtfulBpm && look.PFibrillation[_waves.Channel] < 0.5f;
            var doubtful = slow && (survey.ConductedShare > 0.5f || usual.Known.IsEmpty);
            if (doubtful && (seconds < DoubtSeconds || FollowsPWaves || look.Regularity[_waves.Channel] < 0.7f))
            {
                return;
            }

            // The onset is known to a second only, so the waveform alone must show that much more.
            if (seconds >= limits.VtSeconds + (Moving ? 3 : 1))
            {
                Raise(WaveNotice(AlarmRhythm.Vt, start, look));
                return;
            }
        }

        _burst = survey.ConductedShare > 0.5f ? _burst : WaveNotice(AlarmRhythm.Vt, start, look);
    }

    private void GoOn(RhythmNotice raised, in Look look, bool running)
    {
        var shown = _waves.IsShown && _waves.IsSure;
        _recovered = _waves.IsShown || running ? 0 : _recovered + (look.Countable.IsEmpty ? 0 : 1);
        _organized = shown && _waves.Fibrillation < 0.1f ? _organized + 1 : _waves.IsShown ? 0 : _organized;
        _hasPaused |= _recovered >= RecoverySeconds;
        _relapse = _hasPaused && _recovered == 0 && look.End - raised.End < Look.Frames + Second
            ? _relapse ?? look.End - Look.Frames
            : null;
        var worsens = raised.Rhythm == AlarmRhythm.Vt && shown && _waves.Fibrillation > 0.85f;
        if (worsens || (raised.Rhythm == AlarmRhythm.Vf && _organized >= OrganizedSeconds))
        {
            var turn = Math.Max(raised.Start, look.End - Look.Frames);
            _raised = raised with { End = turn };
            End();
            Raise(WaveNotice(worsens ? AlarmRhythm.Vf : AlarmRhythm.Vt, turn, look));
        }
        else if (_relapse is { } since && look.End - since >= SalvoSeconds * Second && (shown || running))
        {
            _raised = raised with { End = Math.Max(raised.Start, since - Second) };
            End();
            var rhythm = shown && _waves.Fibrillation > 0.5f ? AlarmRhythm.Vf : AlarmRhythm.Vt;
            Raise(shown ? WaveNotice(rhythm, since, look) : RunNotice(urgent: true));
        }
        else if (_isStorm
            ? look.End - raised.End > StormRecoverySeconds * Second
            : _recovered >= RecoverySeconds || look.End - raised.End > UnseenSeconds * Second)
        {
            End();
        }
        else
        {
            var now = running && raised.Rhythm == AlarmRhythm.Vt ? RunNotice(urgent: true)
                : _waves.IsShown || running ? WaveNotice(raised.Rhythm, raised.Start, look)
                : raised;
            Tell(now with { Start = raised.Start, End = Math.Max(raised.End, now.End) });
        }
    }

    private bool IsSustained(in Look look, AlarmLimits limits)
    {
        var doubtful = usual.Known.IsEmpty && _run.Bpm < DoubtfulBpm;
        return _run.Seconds >= limits.VtSeconds && _run.Bpm > limits.VtBpm && _run.End > _toldUntil
            && _run.IsCredible(look, usual, Moving)
            && !(doubtful && (FollowsPWaves || _run.Seconds < DoubtSeconds));
    }

    private void EndRun(in Look look, AlarmLimits limits)
    {
        if (!IsRaised && HasRun(limits) && _run.Bpm > limits.VtBpm && _run.Start > _toldUntil
            && !(usual.Known.IsEmpty && FollowsPWaves) && _run.IsCredible(look, usual, Moving))
        {
            var notice = RunNotice(urgent: false) with { IsOver = true };
            if (_waves.IsShown)
            {
                // It may be only the part of something longer whose beats could be counted.
                _burst ??= notice;
                _burst = _burst.Beats is null ? notice : _burst;
            }
            else
            {
                _burst = notice;
                EndBurst();
            }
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
        (_burst, _recovered, _organized, _rates) = (null, 0, 0, default);
        (_isStorm, _hasPaused, _relapse) = (notice.Start - _lastEnd < StormFrames, false, null);
        Tell(notice with { Start = Math.Max(notice.Start, _toldUntil) });
    }

    private void Tell(RhythmNotice notice)
    {
        _raised = notice;
        _rates = notice.Bpm is { } bpm ? (_rates.Sum + bpm, _rates.Count + 1) : _rates;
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
