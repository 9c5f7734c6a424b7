using EdgeEcg.Analysis.Beats;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Alarms;

/// <summary>
/// Judges the rhythms that cannot wait for a window, at each beat and each second, on any one good lead. Give it to a
/// <see cref="WindowCutter"/>, which feeds it frames and beats. It is for one thread, but for its two settings.
/// </summary>
internal sealed class RhythmWatch
{
    private const int Second = SampleClock.RateHz;

    // By now the detector has told a beat, and its T wave has passed. Its first beats take longer.
    private const int SettleFrames = 550 / SampleClock.MsPerFrame;
    private const int OpeningFrames = 3 * Second;

    // While the usual beats go on, if only in bigeminy, the waveform is looked at only this often.
    private const int CalmLookFrames = 5 * Second;

    // A window's word on the P waves holds until the next but one is due.
    private const int HintFrames = (2 * EcgWindow.StandardFrames) + WindowCutter.LagFrames;

    // What stands closer before a broad QRS is its own slurred start, or the last beat's T wave.
    private const double ShortestConductedPrMs = 110;

    private readonly RecentSignal _signal;
    private readonly UsualBeat _usual;
    private readonly RecentBeats _beats;
    private readonly VentricularWatch _ventricles;
    private readonly SilenceWatch _silence;
    private readonly RateWatch _slow;
    private readonly RateWatch _fast;
    private readonly ExerciseWatch _exercise = new();
    private readonly Queue<long> _peaks = new(32);
    private Look _look;
    private long _newestPeak = -1;
    private long _lastBeat = -1;
    private long _lastDoubted = -1;
    private long _pWavesUntil;

    public RhythmWatch(Montage montage, AlarmLimits limits, Action<RhythmNotice> onNotice)
    {
        Limits = limits;
        _signal = new RecentSignal(montage.Fitted);
        _usual = new UsualBeat(_signal);
        _beats = new RecentBeats(_usual);
        _ventricles = new VentricularWatch(montage, _usual, _beats, onNotice);
        _silence = new SilenceWatch(_signal, _usual, onNotice);
        (_slow, _fast) = (new RateWatch(AlarmRhythm.Brady, onNotice), new RateWatch(AlarmRhythm.Tachy, onNotice));
    }

    public AlarmLimits Limits { get; set; }

    /// <summary>
    /// Whether an accelerometer feels the patient move. VT must then be plainer; VF and asystole take no notice.
    /// </summary>
    public bool Moving
    {
        get => _ventricles.Moving;
        set => _ventricles.Moving = value;
    }

    /// <summary>Takes the next unfiltered frames, with NaN for what is lost or clipped.</summary>
    public void Push(ReadOnlySpan<Frame> frames, Electrodes off = Electrodes.None)
    {
        while (!frames.IsEmpty)
        {
            var count = Math.Min(frames.Length, Second - (int)(_signal.Count % Second));
            _signal.Push(frames[..count], off.SpoiledChannels());
            frames = frames[count..];
            if (_signal.Count % Second == 0 && _signal.Count >= OpeningFrames)
            {
                JudgeSecond(Limits);
            }
        }
    }

    /// <summary>Takes a beat as soon as the detector has found it, before its class is known.</summary>
    public void AddPeak(long sample)
    {
        if (sample > _newestPeak)
        {
            _peaks.Enqueue(_newestPeak = sample);
        }
    }

    /// <summary>Takes the next classed beat, whose frames were pushed.</summary>
    public void Add(Beat beat)
    {
        AddPeak(beat.Sample);
        var limits = Limits;
        var clean = _look.End == 0 ? _signal.Fitted : _look.Countable;

        // Neither the P waves of a standstill nor a pacemaker's spikes in VF must become the usual beat.
        var teaches = !_ventricles.IsRaised && beat.Sample != _lastDoubted
            && (beat.Sample <= _lastBeat || _silence.IsBeat(beat.Sample, _look));
        var plain = _look.End > 0 && UsualBeat.Mean(_look.PBeats, clean) > 0.97f && _ventricles.FollowsPWaves;
        var watched = _usual.Compare(beat, teaches ? clean : ChannelSet.None, plain);
        _beats.Add(watched);
        if (!watched.IsVentricular && _ventricles.HasRun(limits) && _signal.Count - _look.End > Second)
        {
            TakeLook();
        }

        _ventricles.Add(watched, _look, limits);
    }

    /// <summary>Takes a window's word on the atria, which tells a fast bundle-branch block from VT.</summary>
    public void Observe(EcgWindow window, Assessment assessment)
    {
        var measured = assessment.Measurements;
        _exercise.Observe(measured);
        _ventricles.FollowsPWaves = measured is { Atrial.HasConsistentP: true, PrMs: >= ShortestConductedPrMs };
        _pWavesUntil = _ventricles.FollowsPWaves ? window.EndSample + HintFrames : 0;
    }

    /// <summary>Ends the stream, and with it each rhythm that goes on.</summary>
    public void Complete()
    {
        var limits = Limits;
        TakePeaks(_signal.Count, limits);
        _ventricles.Complete(_look, limits);
        _silence.Complete(_look, limits);
        _slow.End();
        _fast.End();
    }

    private void JudgeSecond(AlarmLimits limits)
    {
        var now = _signal.Count;
        _ventricles.FollowsPWaves = now < _pWavesUntil;
        if (now >= Look.Frames && (now - _look.End >= CalmLookFrames || !IsCalm(now)))
        {
            TakeLook();
            _ventricles.Judge(_look, limits);
        }

        TakePeaks(now - SettleFrames, limits);
        _silence.Advance(now - SettleFrames, _look, limits, _ventricles.ShowsWaves);
        if (_silence.IsAsystole)
        {
            _ventricles.End();
        }
        else if (_ventricles.IsRaised)
        {
            _silence.Close();
        }

        var sinus = _exercise.Judge(!_look.Countable.IsEmpty, Moving && now < _pWavesUntil, limits);
        _slow.Judge(now, isExercise: false);
        _fast.Judge(now, sinus);
    }

    private void TakeLook() => _look = _signal.Count < Look.Frames ? _look : new Look(_signal);

    private bool IsCalm(long now) =>
        !_ventricles.IsRaised && !_ventricles.ShowsWaves
        && now - _beats.LastUsual(_look.Countable) < WaveEvidence.TurningFrames
        && _beats.Survey(now - Look.Frames - Second, _look.Countable) is { UsualShare: >= 0.4f, Bpm: < 140 };

    private void TakePeaks(long settled, AlarmLimits limits)
    {
        while (_peaks.TryPeek(out var peak) && peak <= settled)
        {
            _peaks.Dequeue();
            if (!_silence.IsBeat(peak, _look))
            {
                _lastDoubted = peak;
                continue;
            }

            var noneMissed = _silence.Beat(peak, _look, limits);
            if (_lastBeat >= 0)
            {
                var countable = (_look.End == 0 || !_look.Countable.IsEmpty) && !_ventricles.IsRaised;
                var beating = SampleClock.Seconds(peak - _lastBeat) < limits.AsystoleSeconds;
                _slow.Add(_lastBeat, peak, noneMissed && beating, limits);
                _fast.Add(_lastBeat, peak, countable && noneMissed, limits);
                _exercise.Add(peak - _lastBeat);
            }

            _lastBeat = peak;
        }
    }
}
