using System.Collections.Immutable;
using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Analysis.Beats;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Formats.Status;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Flagging.Home;

/// <summary>Adds up a day of wear, from a place in the stream, for its <see cref="DailySummary"/>.</summary>
internal sealed class DayTally(long start, Montage montage)
{
    public const long DayFrames = 24 * HourFrames;

    private const long HourFrames = 3600 * SampleClock.RateHz;

    // A larger step between two normal beats is a missed or mislabelled one (Malik's filter).
    private const double LargestStepShare = 0.2;
    private const int FewestIntervals = 30;

    private readonly TrendTally _hours = new(start, HourFrames);
    private double _wornSeconds;
    private (int All, int Ventricular, int Supraventricular) _beats;
    private (int Count, double Sum, double Squares, int Steps, double StepSquares) _nn;
    private (Beat? Beat, double? NnMs) _last;
    private double? _longestPauseSeconds;

    public long Start { get; } = start;

    public ImmutableDictionary<string, int> Sent { get; private set; } = [];

    public ImmutableDictionary<string, int> HeldBack { get; private set; } = [];

    public void CountSent(string kind) => Sent = Sent.SetItem(kind, Sent.GetValueOrDefault(kind) + 1);

    public void CountHeld(string kind) => HeldBack = HeldBack.SetItem(kind, HeldBack.GetValueOrDefault(kind) + 1);

    public void Add(JudgedWindow window, AlarmLimits limits, bool mayBeAf)
    {
        var (from, assessment) = (Math.Max(_hours.Until, window.Stretch.Start), window.Assessment);
        _hours.Add(window);
        _wornSeconds += IsWorn(assessment) ? SampleClock.Seconds(window.Stretch.End - from) : 0;
        if (assessment.Measurements.HeartRateBpm is null)
        {
            _last = default;
            return;
        }

        // Motion passes for premature beats.
        var isStill = assessment.Quality.HasStillLead;
        foreach (var beat in window.Beats.Where(beat => beat.Sample >= from))
        {
            _beats.All++;
            _beats.Ventricular += isStill && beat.Class == BeatClass.Ventricular ? 1 : 0;
            _beats.Supraventricular += isStill && !mayBeAf && beat.Class == BeatClass.Supraventricular ? 1 : 0;
            _last = assessment.Quality.Quiet.IsEmpty ? default : (beat, AddInterval(beat, limits, mayBeAf));
        }
    }

    public void Add(Sighting sighting)
    {
        if (sighting.Kind is Kinds.Pause or Kinds.Asystole)
        {
            _longestPauseSeconds = Math.Max(_longestPauseSeconds ?? 0, sighting.Span.Seconds);
        }

        if (sighting.Kind == Kinds.Af)
        {
            _hours.AddAf(sighting.Span);
        }
    }

    public DailySummary Summary(string id, DateTimeOffset startTime)
    {
        var hours = _hours.Steps;
        var hasHrv = _nn.Count >= FewestIntervals && _nn.Steps > 0;
        var variance = (_nn.Squares - (_nn.Sum * _nn.Sum / _nn.Count)) / (_nn.Count - 1);
        return new DailySummary
        {
            Id = id,
            Start = startTime,
            Seconds = SampleClock.Seconds(_hours.Until - Start),
            WornSeconds = Math.Round(_wornSeconds, 3),
            ReadableSeconds = hours.Sum(hour => hour.ReadableSeconds),
            Hours = hours,
            SdnnMs = hasHrv ? Math.Round(Math.Sqrt(Math.Max(0, variance)), 1) : null,
            RmssdMs = hasHrv ? Math.Round(Math.Sqrt(_nn.StepSquares / _nn.Steps), 1) : null,
            AfSeconds = hours.Sum(hour => hour.AfSeconds),
            Beats = _beats.All,
            VentricularBeats = _beats.Ventricular,
            SupraventricularBeats = _beats.Supraventricular,
            LongestPauseSeconds = _longestPauseSeconds is { } seconds ? Math.Round(seconds, 2) : null,
            Sent = Sent,
            HeldBack = HeldBack,
        };
    }

    private static bool IsNormal(Beat? beat) =>
        beat?.Class is BeatClass.Normal or BeatClass.LeftBundleBranch or BeatClass.RightBundleBranch;

    /// <summary>Returns the interval if it lies between two normal beats.</summary>
    private double? AddInterval(Beat beat, AlarmLimits limits, bool mayBeAf)
    {
        if (beat.Sample - _last.Beat?.Sample is not { } frames)
        {
            return null;
        }

        // A longer one is a pause only if the rhythm watch, which looks at the waveform, says so.
        if (SampleClock.Seconds(frames) is var seconds && seconds < limits.PauseSeconds)
        {
            _longestPauseSeconds = Math.Max(_longestPauseSeconds ?? 0, seconds);
        }

        double ms = frames * SampleClock.MsPerFrame;
        if (mayBeAf || !IsNormal(beat) || !IsNormal(_last.Beat))
        {
            return null;
        }

        if (ms - _last.NnMs is { } step && Math.Abs(step) <= LargestStepShare * _last.NnMs)
        {
            _nn =
                (_nn.Count + 1, _nn.Sum + ms, _nn.Squares + (ms * ms), _nn.Steps + 1, _nn.StepSquares + (step * step));
        }

        return ms;
    }

    private bool IsWorn(Assessment assessment)
    {
        foreach (var channel in montage.Fitted)
        {
            if ((assessment.Quality.Faults[channel] & (LeadFaults.Off | LeadFaults.Flat | LeadFaults.Missing)) == 0)
            {
                return true;
            }
        }

        return assessment.Verdict != Verdict.Unreadable;
    }
}
