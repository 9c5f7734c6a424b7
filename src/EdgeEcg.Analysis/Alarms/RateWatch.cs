namespace EdgeEcg.Analysis.Alarms;

/// <summary>Follows a rate that is too slow, or one that is too fast, with its routine and its urgent limit.</summary>
internal sealed class RateWatch(AlarmRhythm rhythm, Action<RhythmNotice> tell)
{
    // A rate may stray from its limit for this long, and once raised may be unreadable for that long.
    private const int StrayFrames = 5 * SampleClock.RateHz;
    private const int UnreadableFrames = 15 * SampleClock.RateHz;

    // The present rate is the mean of the intervals of this time, and of two at least.
    private const int MeanFrames = 4 * SampleClock.RateHz;

    private readonly Queue<long> _intervals = new(64);
    private long _sum;
    private Spell _routine;
    private Spell _urgent;
    private long _lastBeat;
    private double _bpm;
    private bool _isExercise;

    private bool IsSlow => rhythm == AlarmRhythm.Brady;

    /// <summary>Takes the interval between two beats, of which it is sure or not that they followed each other.</summary>
    public void Add(long from, long to, bool sure, AlarmLimits limits)
    {
        _lastBeat = to;
        if (sure)
        {
            _intervals.Enqueue(to - from);
            _sum += to - from;
            while (_intervals.Count > 2 && _sum - _intervals.Peek() >= MeanFrames)
            {
                _sum -= _intervals.Dequeue();
            }
        }

        var (bpm, own) = (Bpm(_intervals.Count, _sum), Bpm(1, to - from));
        var seconds = IsSlow ? limits.BradySeconds : limits.TachySeconds;
        var (urgent, ownUrgent) = (IsUrgent(bpm, limits), IsUrgent(own, limits));
        var (routine, ownRoutine) = (urgent || IsRoutine(bpm, limits), ownUrgent || IsRoutine(own, limits));
        _bpm = sure && routine ? bpm : _bpm;
        if (!_urgent.Follow(from, to, sure, urgent, ownUrgent, seconds))
        {
            _urgent = default;
        }

        if (!_routine.Follow(from, to, sure, routine, ownRoutine, seconds))
        {
            End();
        }
    }

    /// <summary>Once a second.</summary>
    public void Tell(long now, bool isExercise)
    {
        if (now - _lastBeat > (_routine.IsRaised ? UnreadableFrames : 2 * StrayFrames))
        {
            End();
        }
        else if (_routine.IsRaised)
        {
            _isExercise = isExercise && !_urgent.IsRaised;
            Tell(_bpm, isOver: false);
        }
    }

    public void End()
    {
        if (_routine.IsRaised)
        {
            Tell(_routine.MeanBpm, isOver: true);
        }

        (_routine, _urgent, _isExercise) = (default, default, false);
    }

    private static double Bpm(long intervals, long frames) =>
        Math.Round(60.0 * SampleClock.RateHz * intervals / Math.Max(1, frames));

    private bool IsUrgent(double bpm, AlarmLimits limits) =>
        IsSlow ? bpm <= limits.BradyUrgentBpm : bpm >= limits.TachyUrgentBpm;

    private bool IsRoutine(double bpm, AlarmLimits limits) => IsSlow ? bpm < limits.BradyBpm : bpm > limits.TachyBpm;

    private void Tell(double bpm, bool isOver)
    {
        var seconds = SampleClock.Seconds(_routine.End - _routine.Start);
        var reason = $"{(isOver ? "a mean of " : "")}{bpm:0} a minute, too {(IsSlow ? "slow" : "fast")} for {seconds:0} s"
            + (_isExercise ? "; regular, and it rose as sinus rhythm does with exercise" : "");
        tell(new RhythmNotice(rhythm, _urgent.IsRaised, _routine.Start, _routine.End, isOver, reason)
        {
            Bpm = bpm,
            IsExercise = _isExercise,
        });
    }

    /// <summary>A time for which the rate has been past one limit.</summary>
    private struct Spell
    {
        private long _beats;
        private long _counted;
        private long _strayed;
        private long _past;

        public long Start { get; private set; }

        public long End { get; private set; }

        public bool IsRaised { get; private set; }

        public readonly double MeanBpm => Bpm(_beats, _counted);

        /// <summary>False when it is over.</summary>
        /// <param name="past">Whether the present rate is past the limit.</param>
        /// <param name="ownPast">Whether this interval is.</param>
        public bool Follow(long from, long to, bool sure, bool past, bool ownPast, double seconds)
        {
            if (_beats == 0)
            {
                if (!(sure && ownPast))
                {
                    return true;
                }

                Start = from;
            }

            if (sure && (past || ownPast))
            {
                (_beats, _counted) = (_beats + 1, _counted + to - from);
                End = ownPast ? to : End;
            }

            if (sure && past)
            {
                (_strayed, _past) = (0, _past + to - from);

                // Most of the time must have been seen to be past the limit.
                IsRaised |= ownPast && SampleClock.Seconds(to - Start) >= seconds && _past >= 0.7 * (to - Start);
                IsRaised |= ownPast && SampleClock.Seconds(_past) >= 1.5 * seconds;
                return true;
            }

            // One premature beat before a slow rhythm must not date its onset.
            if (_past == 0 && !ownPast)
            {
                return false;
            }

            _strayed += sure || !IsRaised ? to - from : (to - from) * StrayFrames / UnreadableFrames;
            return _strayed <= StrayFrames;
        }
    }
}
