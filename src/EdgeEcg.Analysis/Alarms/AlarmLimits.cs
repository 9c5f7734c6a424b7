namespace EdgeEcg.Analysis.Alarms;

/// <summary>
/// What is sent for one patient. The defaults are the usual notification criteria of mobile cardiac telemetry.
/// <see cref="AlarmLimit.All"/> gives each its key and range.
/// </summary>
internal sealed record AlarmLimits
{
    public static AlarmLimits Default { get; } = new();

    public double VfSeconds { get; init; } = 4;

    public double VtBpm { get; init; } = 100;

    public double VtSeconds { get; init; } = 6;

    public double VtRunBeats { get; init; } = 3;

    public double AsystoleSeconds { get; init; } = 6;

    public double PauseSeconds { get; init; } = 3;

    public double BradyUrgentBpm { get; init; } = 30;

    public double BradyBpm { get; init; } = 40;

    public double BradySeconds { get; init; } = 30;

    public double TachyUrgentBpm { get; init; } = 180;

    public double TachyBpm { get; init; } = 150;

    public double TachySeconds { get; init; } = 30;

    public double BlockPrMs { get; init; } = 220;

    public double BlockSeconds { get; init; } = 20;

    public double StElevationMicrovolts { get; init; } = 100;

    public double StDepressionMicrovolts { get; init; } = 100;

    public double StSeconds { get; init; } = 120;

    public double AfSeconds { get; init; } = 30;

    public double EctopyPercent { get; init; } = 10;

    public double BigeminySeconds { get; init; } = 30;

    public double QtcRiseMs { get; init; } = 60;

    public double ChangeSeconds { get; init; } = 120;

    /// <summary>These limits with some of them changed, by their keys.</summary>
    /// <remarks>
    /// A key that is unknown, as from a newer clinic, is passed over. A value is kept inside its range.
    /// </remarks>
    public AlarmLimits With(IReadOnlyDictionary<string, double> values) => AlarmLimit.All.Aggregate(
        this,
        (limits, limit) => values.TryGetValue(limit.Key, out var value) && double.IsFinite(value)
            ? limit.Set(limits, Math.Clamp(value, limit.Least, limit.Most))
            : limits);
}
