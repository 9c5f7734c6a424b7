using EdgeEcg.Formats.Status;

namespace EdgeEcg.Formats.Reports;

/// <summary>The sums of some daily summaries. What none of them measured is null.</summary>
internal sealed class WearTotals
{
    private readonly IReadOnlyList<DailySummary> _days;

    private WearTotals(IReadOnlyList<DailySummary> days) => _days = days;

    public DateTimeOffset? Start => _days.Min(day => (DateTimeOffset?)day.Start);

    public DateTimeOffset? End => _days.Max(day => (DateTimeOffset?)day.Start.AddSeconds(day.Seconds));

    public double WornSeconds => _days.Sum(day => day.WornSeconds);

    public double ReadableSeconds => _days.Sum(day => day.ReadableSeconds);

    public double AfSeconds => _days.Sum(day => day.AfSeconds);

    /// <summary>The share of the readable time in AF, from 0 to 1.</summary>
    public double? AfBurden => ReadableSeconds > 0 ? AfSeconds / ReadableSeconds : null;

    public double? SlowestBpm => Hours.Min(hour => hour.SlowestBpm);

    public double? MeanBpm => Weighted(Hours.Select(hour => (hour.MeanBpm, hour.ReadableSeconds)));

    public double? FastestBpm => Hours.Max(hour => hour.FastestBpm);

    /// <summary>The mean of the days' values, each weighted by its readable time outside AF.</summary>
    public double? SdnnMs => Weighted(_days.Select(day => (day.SdnnMs, day.ReadableSeconds - day.AfSeconds)));

    /// <inheritdoc cref="SdnnMs"/>
    public double? RmssdMs => Weighted(_days.Select(day => (day.RmssdMs, day.ReadableSeconds - day.AfSeconds)));

    public long Beats => _days.Sum(day => (long)day.Beats);

    public long VentricularBeats => _days.Sum(day => (long)day.VentricularBeats);

    public long SupraventricularBeats => _days.Sum(day => (long)day.SupraventricularBeats);

    public double? LongestPauseSeconds => _days.Max(day => day.LongestPauseSeconds);

    public IReadOnlyDictionary<string, long> Sent => ByKind(_days.SelectMany(day => day.Sent));

    public IReadOnlyDictionary<string, long> HeldBack => ByKind(_days.SelectMany(day => day.HeldBack));

    private IEnumerable<HourTrend> Hours => _days.SelectMany(day => day.Hours);

    public static WearTotals Of(IEnumerable<DailySummary> summaries) => new([.. summaries]);

    internal static double? Weighted(IEnumerable<(double? Value, double Weight)> values)
    {
        var known = values.Where(item => item is { Value: not null, Weight: > 0 }).ToList();
        return known.Count == 0 ? null : known.Sum(item => item.Value * item.Weight) / known.Sum(item => item.Weight);
    }

    private static SortedDictionary<string, long> ByKind(IEnumerable<KeyValuePair<string, int>> counts) => new(
        counts.AggregateBy(count => count.Key, 0L, (sum, count) => sum + count.Value).ToDictionary(),
        StringComparer.Ordinal);
}
