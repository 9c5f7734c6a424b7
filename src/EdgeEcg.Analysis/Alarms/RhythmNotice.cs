namespace EdgeEcg.Analysis.Alarms;

internal enum AlarmRhythm
{
    Vf,
    Vt,
    Asystole,
    Pause,
    Brady,
    Tachy,
}

/// <summary>
/// The state of one rhythm that meets its <see cref="AlarmLimits"/>. A notice is given as soon as it meets them, about
/// once a second while it goes on, and once more when it is over. One that is known only when it is over, as a short
/// run or a pause is, gives that last notice alone. No beat for long enough is asystole, and then not a pause too.
/// </summary>
/// <param name="Start">Its onset on the <see cref="SampleClock"/>, the same in each of its notices.</param>
/// <param name="End">How far it is known to have gone on.</param>
/// <param name="Reason">What a physician can check: "14 ventricular beats at 162 a minute".</param>
internal sealed record RhythmNotice(AlarmRhythm Rhythm, bool Urgent, long Start, long End, bool IsOver, string Reason)
{
    /// <summary>Its present rate, or in the last notice its mean rate. Null where there is none.</summary>
    public double? Bpm { get; init; }

    /// <summary>The beats so far of a ventricular run.</summary>
    public int? Beats { get; init; }

    /// <summary>
    /// True for a fast rate that is sinus rhythm that rose with exercise. It is told so that it can be counted.
    /// </summary>
    public bool IsExercise { get; init; }
}
