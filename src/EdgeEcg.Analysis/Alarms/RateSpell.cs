namespace EdgeEcg.Analysis.Alarms;

/// <summary>A range of whole rates that is too slow or too fast, and how long it must last.</summary>
internal readonly record struct RateLimit(double LowestBpm, double HighestBpm, double Seconds)
{
    public bool IsMetBy(double bpm) => bpm >= LowestBpm && bpm <= HighestBpm;

    /// <summary>The rate of atrial fibrillation wanders by a tenth.</summary>
    public bool IsNear(double bpm) => bpm >= 0.9 * LowestBpm && bpm / 1.1 <= HighestBpm;
}

/// <summary>A time for which the rate has been past one limit, but for brief strays.</summary>
internal struct RateSpell
{
    // The rate may stray for this long, or for that long if it stays near, or is raised and then unreadable.
    private const int StrayFrames = 6 * SampleClock.RateHz;
    public const int UnreadableFrames = 18 * SampleClock.RateHz;

    private const double LeastReadShare = 0.6;

    private long _intervals;
    private long _frames;
    private long _strayed;
    private long _past;

    public long Start { get; private set; }

    public long End { get; private set; }

    public double MeanBpm { get; private set; }

    public bool IsRaised { get; private set; }

    public static double Bpm(long intervals, long frames) =>
        Math.Round(60.0 * SampleClock.RateHz * intervals / Math.Max(1, frames));

    /// <summary>Takes the next interval between beats. False when the spell is over.</summary>
    /// <param name="bpm">The rate of the last few seconds.</param>
    public bool Follow(long from, long to, bool sure, double bpm, RateLimit limit)
    {
        var (past, ownPast) = (sure && limit.IsMetBy(bpm), sure && limit.IsMetBy(Bpm(1, to - from)));

        // It begins with an unbroken row of such intervals, so that one premature beat does not date its onset.
        if (_past == 0 && !ownPast && !(past && _intervals > 0))
        {
            return false;
        }

        Start = _intervals == 0 ? from : Start;
        (_intervals, _frames) = sure ? (_intervals + 1, _frames + to - from) : (_intervals, _frames);
        if (ownPast)
        {
            (End, MeanBpm) = (to, Bpm(_intervals, _frames));
        }

        if (!past)
        {
            var excused = sure ? limit.IsNear(bpm) : IsRaised;
            _strayed += excused ? (to - from) * StrayFrames / UnreadableFrames : to - from;
            return _strayed <= StrayFrames;
        }

        (_strayed, _past) = (0, _past + to - from);
        var lasted = SampleClock.Seconds(to - Start) >= limit.Seconds && _frames >= LeastReadShare * (to - Start);
        IsRaised |= ownPast
            && ((lasted && limit.IsMetBy(MeanBpm)) || SampleClock.Seconds(_past) >= limit.Seconds);
        return true;
    }
}
