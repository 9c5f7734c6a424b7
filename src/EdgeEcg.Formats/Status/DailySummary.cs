namespace EdgeEcg.Formats.Status;

/// <summary>Up to 24 hours of wear, without waveform. What could not be measured is null.</summary>
internal sealed record DailySummary
{
    public required string Id { get; init; }

    public required DateTimeOffset Start { get; init; }

    /// <summary>True when the device never learnt the true time.</summary>
    public bool TimeUnsure { get; init; }

    /// <summary>How long the monitor ran. Less than a day when it was stopped.</summary>
    public required double Seconds { get; init; }

    /// <summary>The time with electrodes on a person.</summary>
    public double WornSeconds { get; init; }

    public double ReadableSeconds { get; init; }

    /// <summary>Each hour from <see cref="Start"/>.</summary>
    public IReadOnlyList<HourTrend> Hours { get; set; } = [];

    /// <summary>Heart-rate variability: the SD of the intervals between normal beats, outside AF.</summary>
    public double? SdnnMs { get; init; }

    /// <summary>The root mean square of the differences between those intervals.</summary>
    public double? RmssdMs { get; init; }

    /// <summary>Over <see cref="ReadableSeconds"/>, this is the AF burden.</summary>
    public double AfSeconds { get; init; }

    public int Beats { get; init; }

    public int VentricularBeats { get; init; }

    public int SupraventricularBeats { get; init; }

    public double? LongestPauseSeconds { get; init; }

    /// <summary>Records made, by kind.</summary>
    public IReadOnlyDictionary<string, int> Sent { get; set; } = new Dictionary<string, int>();

    /// <summary>What was found and not sent, by kind.</summary>
    public IReadOnlyDictionary<string, int> HeldBack { get; set; } = new Dictionary<string, int>();
}

/// <summary>One hour. The rates are those of its readable 10 s windows.</summary>
internal sealed record HourTrend(
    double ReadableSeconds,
    double AfSeconds,
    double? SlowestBpm = null,
    double? MeanBpm = null,
    double? FastestBpm = null);
