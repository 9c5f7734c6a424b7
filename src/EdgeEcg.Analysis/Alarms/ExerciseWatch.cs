using EdgeEcg.Analysis.Measuring;

namespace EdgeEcg.Analysis.Alarms;

/// <summary>
/// Tells sinus rhythm that rose with exercise from other fast rhythms. The sinus node speeds up over many seconds and
/// stays regular; a re-entrant tachycardia or flutter starts from one beat to the next, and fibrillation is irregular.
/// </summary>
internal sealed class ExerciseWatch
{
    // Even in a sprint the rate does not rise by this much in so few seconds.
    private const double AbruptRise = 1.2;
    private const int AbruptSeconds = 6;
    private const double FallenShare = 0.85;

    // Successive intervals of a fast sinus rhythm differ by 1 or 2 %, and those of fibrillation by over 10 %.
    private const double IrregularShare = 0.06;
    private const double IrregularMemory = 1.0 / 20;

    // At the top of an effort the P wave hides in the T wave, and a T wave can pass for it. On the way up, between
    // these rates, a quiet baseline without it rules sinus rhythm out.
    private const double RisingBpm = 100;
    private const double HiddenBpm = 140;

    private readonly int[] _intervals = new int[15];
    private readonly double[] _earlierBpm = new double[AbruptSeconds];
    private long _count;
    private long _seconds;
    private double _irregularity;
    private double _jumpedToBpm;
    private bool _roseWithoutP;

    public void Observe(Measurements window)
    {
        if (window.HeartRateBpm is >= RisingBpm and <= HiddenBpm)
        {
            _roseWithoutP = window.Atrial.Pattern == AtrialPattern.Silent
                || (_roseWithoutP && !window.Atrial.HasConsistentP);
        }
    }

    public void Add(long frames) => _intervals[_count++ % _intervals.Length] = (int)Math.Min(frames, int.MaxValue);

    /// <summary>Once a second: whether the present rate, if it is fast, is that of exercise.</summary>
    /// <param name="readable">Whether the beats can be counted.</param>
    /// <param name="walkingInSinus">Whether the patient moves and P waves were seen, which excuses any onset.</param>
    public bool Judge(bool readable, bool walkingInSinus, AlarmLimits limits)
    {
        if (_count < _intervals.Length)
        {
            return false;
        }

        Span<int> sorted = stackalloc int[_intervals.Length];
        _intervals.CopyTo(sorted);
        sorted.Sort();
        var median = Math.Max(1, sorted[sorted.Length / 2]);
        var bpm = 60.0 * SampleClock.RateHz / median;
        for (var i = 0; i < sorted.Length; i++)
        {
            sorted[i] = Math.Abs(_intervals[i] - _intervals[(i + 1) % sorted.Length]);
        }

        sorted.Sort();
        ref var earlier = ref _earlierBpm[_seconds++ % AbruptSeconds];
        if (readable)
        {
            _irregularity += (((double)sorted[sorted.Length / 2] / median) - _irregularity) * IrregularMemory;

            // A rate that was fast from the first beat was not seen to rise either.
            var jumped = bpm > AbruptRise * earlier && bpm > FallenShare * limits.TachyBpm;
            _jumpedToBpm = jumped ? bpm : bpm < FallenShare * _jumpedToBpm ? 0 : _jumpedToBpm;
        }

        earlier = bpm;
        _roseWithoutP &= bpm >= FallenShare * RisingBpm;
        return _irregularity < IrregularShare && ((_jumpedToBpm == 0 && !_roseWithoutP) || walkingInSinus);
    }
}
