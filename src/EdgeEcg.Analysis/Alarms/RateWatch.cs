namespace EdgeEcg.Analysis.Alarms;

/// <summary>Follows a rate that is too slow, or one that is too fast, with its routine and its urgent limit.</summary>
internal sealed class RateWatch(AlarmRhythm rhythm, Action<RhythmNotice> tell)
{
    // The present rate is the mean of the intervals of this time, and of two at least.
    private const int MeanFrames = 4 * SampleClock.RateHz;

    private readonly Queue<long> _intervals = new(64);
    private long _sum;
    private RateSpell _routine;
    private RateSpell _urgent;
    private long _lastBeat;
    private double _bpm;
    private bool _isFresh;
    private bool _isUrgent;
    private bool _isExercise;

    private bool IsSlow => rhythm == AlarmRhythm.Brady;

    /// <summary>Takes the interval between two beats.</summary>
    /// <param name="sure">Whether both are beats, with none between them.</param>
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

        var (urgent, routine) = Of(limits);
        var bpm = RateSpell.Bpm(_intervals.Count, _sum);
        if (!_urgent.Follow(from, to, sure, bpm, urgent))
        {
            _urgent = default;
        }

        if (!_routine.Follow(from, to, sure, bpm, routine))
        {
            End();
        }
        else if (routine.IsMetBy(bpm) && _routine.End == to)
        {
            (_bpm, _isFresh) = (bpm, true);

            // A rate that hovers at its urgent limit is one alarm, until it has eased by a tenth.
            _isUrgent &= urgent.IsNear(bpm);
        }
    }

    /// <summary>Once a second.</summary>
    public void Judge(long now, bool isExercise)
    {
        if (now - _lastBeat > RateSpell.UnreadableFrames)
        {
            End();
        }
        else if (_routine.IsRaised)
        {
            // What follows a fast rate says nothing of what that was.
            _isUrgent |= _urgent.IsRaised;
            (_isExercise, _isFresh) = ((_isFresh ? isExercise : _isExercise) && !_isUrgent, false);
            Tell(_bpm, isOver: false);
        }
    }

    public void End()
    {
        if (_routine.IsRaised)
        {
            _isUrgent |= _urgent.IsRaised;
            Tell(_routine.MeanBpm, isOver: true);
        }

        (_routine, _urgent, _isUrgent, _isExercise) = (default, default, false, false);
    }

    /// <summary>An urgent limit counts itself in, a routine one does not. What is urgent is routine too.</summary>
    private (RateLimit Urgent, RateLimit Routine) Of(AlarmLimits limits) => IsSlow
        ? (new(0, limits.BradyUrgentBpm, limits.BradySeconds),
            new(0, Math.Max(limits.BradyUrgentBpm, Math.BitDecrement(limits.BradyBpm)), limits.BradySeconds))
        : (new(limits.TachyUrgentBpm, double.MaxValue, limits.TachySeconds),
            new(Math.Min(limits.TachyUrgentBpm, Math.BitIncrement(limits.TachyBpm)), double.MaxValue,
                limits.TachySeconds));

    private void Tell(double bpm, bool isOver)
    {
        var reason = $"{(isOver ? "a mean of " : "")}{bpm:0} a minute, too {(IsSlow ? "slow" : "fast")} for "
            + $"{SampleClock.Seconds(_routine.End - _routine.Start):0} s"
            + (_isExercise ? "; regular, and it rose as sinus rhythm does with exercise" : "");
        tell(new RhythmNotice(rhythm, _isUrgent, _routine.Start, _routine.End, isOver, reason)
        {
            Bpm = bpm,
            IsExercise = _isExercise,
        });
    }
}
