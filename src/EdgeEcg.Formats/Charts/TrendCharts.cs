using EdgeEcg.Formats.Status;

namespace EdgeEcg.Formats.Charts;

/// <summary>
/// A trend in steps shorter than an hour, from the first summary's start, as a whole recording gives.
/// </summary>
internal sealed record FineTrend(int Minutes, IReadOnlyList<HourTrend> Steps);

/// <summary>
/// The trends of a period of wear, each an SVG like <see cref="EcgChart"/>'s, all on one time axis. Time without
/// readable ECG is grey, so that it cannot pass for time without findings.
/// </summary>
internal sealed class TrendCharts
{
    private const double HourS = 3600;
    private const string Pale = "#a9c4e6";
    private const string Warm = "#c2571a";

    private readonly IReadOnlyList<DailySummary> _days;
    private readonly TimeZoneInfo _zone;
    private readonly List<(Period Time, HourTrend Trend)> _hours;
    private readonly string _step;

    /// <param name="fine">Shown in place of the summaries' hours.</param>
    public TrendCharts(IEnumerable<DailySummary> summaries, TimeZoneInfo? zone = null, FineTrend? fine = null)
    {
        (_days, _zone) = ([.. summaries.OrderBy(day => day.Start)], zone ?? TimeZoneInfo.Utc);
        var steps = fine is null || _days.Count == 0
            ? _days.SelectMany(day => Timed(TimeOf(day), day.Hours, HourS))
            : Timed(new(TimeOf(_days[0]).FromS, TimeOf(_days[^1]).ToS), fine.Steps, 60.0 * fine.Minutes);
        _hours = [.. steps.Where(step => step.Time.Seconds > 0 && step.Trend.ReadableSeconds > 0)];
        _step = fine is null ? "hour" : $"{fine.Minutes} min";
    }

    /// <summary>Each hour's mean, and the range from its slowest to its fastest 10 s.</summary>
    public string HeartRate() => DrawHeartRate().ToSvg();

    /// <summary>The share of the readable time in AF, by hour and by day.</summary>
    public string AfBurden() => DrawAfBurden().ToSvg();

    /// <summary>The share of each hour that was readable, and of each day that the monitor was worn.</summary>
    public string WearTime() => DrawWearTime().ToSvg();

    /// <summary>Each day's ventricular and supraventricular beats in a readable hour.</summary>
    public string Ectopy() => DrawEctopy().ToSvg();

    /// <summary>Each day's SDNN and RMSSD.</summary>
    public string Variability() => DrawVariability().ToSvg();

    internal Drawing DrawHeartRate() => Plot("Heart rate, /min", 50, _hours.Max(h => h.Trend.FastestBpm) ?? 100)
        .Bars("slowest to fastest 10 s", Pale, _hours.Select(h => (h.Time, h.Trend.SlowestBpm, h.Trend.FastestBpm)))
        .Steps($"mean, by {_step}", Palette.Note, _hours.Select(hour => (hour.Time, hour.Trend.MeanBpm)))
        .Draw();

    internal Drawing DrawAfBurden() => Plot("AF burden, % of readable time", 32, 100)
        .Bars(
            $"by {_step}", "#efb48f", _hours.Select(
                h => Bar(h.Time, Share(h.Trend.AfSeconds, h.Trend.ReadableSeconds))))
        .Steps("by day", Palette.Alarm, _days.Select(day => (TimeOf(day), Share(day.AfSeconds, day.ReadableSeconds))))
        .Draw();

    internal Drawing DrawWearTime() => Plot("Wear, % of time", 32, 100)
        .Bars($"readable, by {_step}", Pale, _hours.Select(hour => Bar(hour.Time, Readable(hour))))
        .Steps("worn, by day", Palette.Note, _days.Select(day => (TimeOf(day), Share(day.WornSeconds, day.Seconds))))
        .Draw();

    internal Drawing DrawEctopy() => Pairs(
        "Ectopic beats in a readable hour",
        ("ventricular", day => day.ReadableSeconds > 0 ? day.VentricularBeats * HourS / day.ReadableSeconds : null),
        ("supraventricular",
            day => day.ReadableSeconds > 0 ? day.SupraventricularBeats * HourS / day.ReadableSeconds : null));

    internal Drawing DrawVariability() =>
        Pairs("Heart-rate variability, ms", ("SDNN", day => day.SdnnMs), ("RMSSD", day => day.RmssdMs));

    private static Period TimeOf(DailySummary day) =>
        new(day.Start.ToUnixTimeSeconds(), day.Start.ToUnixTimeSeconds() + day.Seconds);

    private static IEnumerable<(Period Time, HourTrend Trend)> Timed(
        Period all, IEnumerable<HourTrend> steps, double stepS) => steps.Select((step, i) =>
        (new Period(all.FromS + (i * stepS), Math.Min(all.ToS, all.FromS + ((i + 1) * stepS))), step));

    private static double? Share(double part, double whole) => whole > 0 ? 100 * part / whole : null;

    private static double? Readable((Period Time, HourTrend Trend) hour) =>
        Share(hour.Trend.ReadableSeconds, hour.Time.Seconds);

    private static (Period, double?, double?) Bar(Period time, double? value) => (time, 0, value);

    private Drawing Pairs(
        string title,
        (string Name, Func<DailySummary, double?> Of) left,
        (string Name, Func<DailySummary, double?> Of) right) =>
        Plot(title, 32, _days.Select(left.Of).Concat(_days.Select(right.Of)).Max() ?? 0)
            .Bars(left.Name, Palette.Note, _days.Select(day => Bar(TimeOf(day).Part(0.2, 0.48), left.Of(day))))
            .Bars(right.Name, Warm, _days.Select(day => Bar(TimeOf(day).Part(0.52, 0.8), right.Of(day))))
            .Draw();

    private TrendPlot Plot(string title, int heightMm, double highest) => new(
        title,
        heightMm * Drawing.Mm,
        _days.Count == 0 ? default : new Period(TimeOf(_days[0]).FromS, _days.Max(day => TimeOf(day).ToS)),
        highest,
        _zone,
        _hours.Select(hour => hour.Time));
}
