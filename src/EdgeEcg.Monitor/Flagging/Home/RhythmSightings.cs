using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Alarms;

namespace EdgeEcg.Monitor.Flagging.Home;

/// <summary>Names the rhythms that are judged between windows, and says what makes each of them worse.</summary>
internal static class RhythmSightings
{
    // Each is larger than the scatter between one patient's usual episodes.
    private const double SlowerByBpm = 5;
    private const double FasterByBpm = 25;
    private const double LongerPauseSeconds = 1;
    private const double LongerRunTimes = 1.6;

    public static Sighting Of(RhythmNotice notice)
    {
        var span = new Stretch(notice.Start, notice.End);
        var (kind, code, name) = notice.Rhythm switch
        {
            AlarmRhythm.Vf => (Kinds.Vf, Concepts.Vf, "ventricular fibrillation or flutter"),
            AlarmRhythm.Vt when notice.Urgent => (Kinds.Vt, Concepts.Vt, "ventricular tachycardia"),
            AlarmRhythm.Vt => (Kinds.Vt, Concepts.VtRun, "run of ventricular tachycardia"),
            AlarmRhythm.Asystole => (Kinds.Asystole, Concepts.Asystole, "asystole"),
            AlarmRhythm.Pause => (Kinds.Pause, Concepts.Asystole, "pause"),
            AlarmRhythm.Brady => (Kinds.Brady, Concepts.Bradycardia, "bradycardia"),
            _ => (Kinds.Tachy, Concepts.Tachycardia, "tachycardia"),
        };
        var severity = notice.Urgent ? Severity.Critical : Severity.Abnormal;
        return new Sighting(kind, new Finding(code, name, notice.Reason, severity), span)
        {
            IsOver = notice.IsOver,
            Bpm = notice.Bpm,
            Measures = [Measure.Presence(kind), .. Measures(kind, notice, span)],
        };
    }

    private static IEnumerable<Measure> Measures(string kind, RhythmNotice notice, Stretch span)
    {
        if (notice is { Rhythm: AlarmRhythm.Brady, Bpm: { } slow })
        {
            yield return new($"{kind}-bpm", -slow, SlowerByBpm, "slower");
        }

        if (notice is { Rhythm: AlarmRhythm.Vt or AlarmRhythm.Tachy, Bpm: { } fast })
        {
            yield return new($"{kind}-bpm", fast, FasterByBpm, "faster");
        }

        if (notice is { Rhythm: AlarmRhythm.Vt, Urgent: false, Beats: > 0 and var beats })
        {
            yield return new($"{kind}-log-beats", Math.Log(beats), Math.Log(LongerRunTimes), "longer");
        }

        if (notice.Rhythm == AlarmRhythm.Pause)
        {
            yield return new($"{kind}-s", span.Seconds, LongerPauseSeconds, "longer");
        }
    }
}
