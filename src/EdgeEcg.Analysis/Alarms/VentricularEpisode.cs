namespace EdgeEcg.Analysis.Alarms;

/// <summary>What one second showed of a ventricular rhythm.</summary>
/// <param name="Shown">Whether the waveform or the beats showed it.</param>
/// <param name="Fibrillation">See <see cref="WaveEvidence.Fibrillation"/>; null unless the waveform is sure.</param>
/// <param name="Beating">Whether some lead showed beats of another rhythm.</param>
/// <param name="Gone">Whether no lead had a signal.</param>
internal readonly record struct VentricularSecond(long Now, bool Shown, float? Fibrillation, bool Beating, bool Gone);

/// <summary>VF or urgent VT from the moment it is raised: when it is over, and when it must be raised anew.</summary>
/// <param name="lastEnd">When the episode before it ended.</param>
internal sealed class VentricularEpisode(RhythmNotice first, long? lastEnd)
{
    private const int Second = SampleClock.RateHz;

    // It is over when other beats were seen for so many seconds. Noise, as from chest compressions, is no sign of
    // recovery, and ends it only much later than a signal that is gone.
    private const int RecoverySeconds = 5;
    private const int GoneSeconds = 20;
    private const int HiddenSeconds = 300;

    // One that comes back within five minutes is a storm, whose salvos are one episode until a minute passes without.
    // What lasts longer than a salvo is raised anew, and so is VF after other beats for as long.
    private const int StormSeconds = 300;
    private const int StormRecoverySeconds = 60;
    private const int SalvoSeconds = 15;

    // A relapse this soon after the onset lies in the ECG that is sent after the alarm.
    private const int ShownSeconds = 30;

    // The rate follows the last eight looks or so, since that of one salvo is rough.
    private const double RateMemory = 1.0 / 8;

    // The looks go on showing a salvo for so long after its end.
    private const int LagSeconds = 3;

    // VF that has been a regular tachycardia for this long is told as VT.
    private const int OrganizedSeconds = 20;

    private readonly bool _isStorm = first.Start - lastEnd < StormSeconds * Second;
    private (double Sum, int Count) _rates = first.Bpm is { } bpm ? (bpm, 1) : default;
    private double? _bpm = first.Bpm;
    private int _recovered;
    private int _turned;
    private int _salvos = 1;
    private bool _hadRecovered;
    private long? _relapse;

    public RhythmNotice Notice { get; private set; } = first;

    /// <summary>The rhythm that has taken this one's place and its onset, if any has.</summary>
    public (AlarmRhythm Rhythm, long Start)? Follow(VentricularSecond second, AlarmLimits limits)
    {
        var isVf = Notice.Rhythm == AlarmRhythm.Vf;
        if (second.Shown && _recovered >= RecoverySeconds)
        {
            (_salvos, _hadRecovered) = (_salvos + 1, _recovered >= SalvoSeconds);
        }

        _recovered = second.Shown ? 0 : _recovered + (second.Beating ? 1 : 0);
        _relapse = second.Shown && _salvos > 1 ? _relapse ?? second.Now - WaveEvidence.TurningFrames : null;
        _turned = (isVf ? second.Fibrillation < 0.1f : second.Fibrillation > 0.7f) ? _turned + 1 : 0;
        if (_turned >= (isVf ? OrganizedSeconds : limits.VfSeconds - 1))
        {
            var turn = second.Now - WaveEvidence.TurningFrames - (_turned * Second);
            return (isVf ? AlarmRhythm.Vt : AlarmRhythm.Vf, Math.Max(Notice.Start + Second, turn));
        }

        var again = second.Fibrillation > 0.5f ? AlarmRhythm.Vf : AlarmRhythm.Vt;
        var seconds = again == AlarmRhythm.Vf && _hadRecovered ? limits.VfSeconds + LagSeconds : SalvoSeconds;
        return _relapse is { } since && since - Notice.Start >= ShownSeconds * Second
            && second.Now - since >= seconds * Second
                ? (again, since)
                : null;
    }

    public bool IsOver(VentricularSecond second)
    {
        var waitSeconds = second.Gone ? GoneSeconds
            : _recovered < RecoverySeconds ? HiddenSeconds
            : _isStorm ? StormRecoverySeconds
            : 0;
        return second.Now - Notice.End > waitSeconds * Second;
    }

    public void Extend(RhythmNotice now)
    {
        _bpm = _bpm + ((now.Bpm - _bpm) * RateMemory) ?? now.Bpm ?? _bpm;
        Notice = now with
        {
            Start = Notice.Start,
            End = Math.Max(Notice.End, now.End),
            Bpm = now.Bpm is null ? null : Math.Round(_bpm!.Value),
        };
        _rates = now.Bpm is { } bpm ? (_rates.Sum + bpm, _rates.Count + 1) : _rates;
    }

    /// <summary>Its last notice, which ends no later than a frame.</summary>
    public RhythmNotice Account(long latest)
    {
        var end = Math.Min(Notice.End, latest);
        double? bpm = _rates.Count == 0 ? null : Math.Round(_rates.Sum / _rates.Count);
        var reason = (Notice.Rhythm == AlarmRhythm.Vf ? "fibrillation or flutter" : "a ventricular rhythm")
            + $"{(_salvos > 1 ? $" in {_salvos} salvos" : "")} for {SampleClock.Seconds(end - Notice.Start):0} s"
            + (bpm is null ? "" : $", at a mean of {bpm} a minute");
        return Notice with { End = end, IsOver = true, Bpm = bpm, Reason = reason };
    }
}
