using EdgeEcg.Analysis;
using EdgeEcg.Formats.Status;

namespace EdgeEcg.Monitor.Flagging.Home;

/// <summary>Adds up readable time, heart rate and AF in equal steps from a place in the stream.</summary>
internal sealed class TrendTally(long start, long stepFrames)
{
    private readonly List<Step> _steps = [];
    private long _afUntil;

    /// <summary>The end of the last window.</summary>
    public long Until => Math.Max(start, JudgedUntil);

    // An episode of AF is carried over short noise, which is not readable time.
    public List<HourTrend> Steps => _steps.ConvertAll(step => new HourTrend(
        step.ReadableSeconds,
        Math.Min(step.AfSeconds, step.ReadableSeconds),
        step.Rates.Count > 0 ? Math.Round(step.Rates.Min()) : null,
        step.Rates.Count > 0 ? Math.Round(step.Rates.Average()) : null,
        step.Rates.Count > 0 ? Math.Round(step.Rates.Max()) : null));

    private long JudgedUntil { get; set; }

    public void Add(JudgedWindow window)
    {
        var (step, assessment) = (StepAt(Math.Max(Until, window.Stretch.Start)), window.Assessment);
        var fresh = window.Stretch with { Start = Math.Max(Until, window.Stretch.Start) };
        step.ReadableSeconds += assessment.Verdict == Verdict.Unreadable ? 0 : fresh.Seconds;
        JudgedUntil = fresh.End;

        // Motion adds beats.
        if (assessment is { Measurements.HeartRateBpm: { } bpm, Quality.HasStillLead: true })
        {
            step.Rates.Add(bpm);
        }
    }

    /// <summary>Takes an episode, whole or as far as it has come.</summary>
    public void AddAf(Stretch span)
    {
        for (var from = Math.Max(Math.Max(start, _afUntil), span.Start); from < span.End; from = _afUntil)
        {
            _afUntil = Math.Min(span.End, from + stepFrames - ((from - start) % stepFrames));
            StepAt(from).AfSeconds += SampleClock.Seconds(_afUntil - from);
        }
    }

    private Step StepAt(long frame)
    {
        var index = (int)((frame - start) / stepFrames);
        while (_steps.Count <= index)
        {
            _steps.Add(new Step());
        }

        return _steps[index];
    }

    private sealed class Step
    {
        public double ReadableSeconds { get; set; }

        public double AfSeconds { get; set; }

        public List<double> Rates { get; } = [];
    }
}
