namespace EdgeEcg.Analysis.Detection.Edge;

/// <summary>When the last beats came, and how sure the detector was of them. Times are steps.</summary>
internal sealed class RecentDetections
{
    // An interval beyond this is a pause, and says no more about the rate.
    private const float LongestInterval = 3 * QrsTraces.StepsPerSecond;
    private const float UsualInterval = 0.8f * QrsTraces.StepsPerSecond;
    private const float SureProbability = 0.98f;

    // The newest first.
    private readonly float[] _intervals = new float[7];
    private long _lastBeat;
    private long _lastSureBeat;

    /// <summary>How many beats were seen, counted up to one more than the intervals that are kept.</summary>
    public int Beats { get; private set; }

    public float Median { get; private set; } = UsualInterval;

    /// <summary>The median distance of the intervals from their median, as a share of it.</summary>
    public float Spread { get; private set; } = 1;

    public float LastProbability { get; private set; }

    public float MeanProbability { get; private set; }

    /// <summary>The newest interval is 0. Where there is none yet, the median stands in.</summary>
    public float Interval(int age) => age < Beats - 1 ? _intervals[age] : Median;

    public float SinceBeat(long step) => Beats == 0 ? LongestInterval : Math.Min(step - _lastBeat, LongestInterval);

    public float SinceSureBeat(long step) => Math.Clamp(step - _lastSureBeat, 1, 2 * LongestInterval);

    public void Add(long step, float probability)
    {
        if (Beats > 0)
        {
            _intervals.AsSpan(..^1).CopyTo(_intervals.AsSpan(1));
            _intervals[0] = SinceBeat(step);
            Span<float> values = stackalloc float[Math.Min(Beats, _intervals.Length)];
            _intervals.AsSpan(0, values.Length).CopyTo(values);
            Median = Few.Quantile(values, 0.5f);
            foreach (ref var value in values)
            {
                value = Math.Abs(value - Median);
            }

            Spread = values.Length < 3 ? 1 : Few.Quantile(values, 0.5f) / Median;
        }

        Beats = Math.Min(Beats + 1, _intervals.Length + 1);
        _lastBeat = step;
        _lastSureBeat = probability >= SureProbability ? step : _lastSureBeat;
        LastProbability = probability;
        MeanProbability += (probability - MeanProbability) / Beats;
    }
}
