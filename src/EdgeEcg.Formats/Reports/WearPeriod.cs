using EdgeEcg.Formats.Charts;
using EdgeEcg.Formats.Status;

namespace EdgeEcg.Formats.Reports;

/// <summary>A period of wear or a Holter recording, for a summary.</summary>
internal sealed record WearPeriod
{
    public required IReadOnlyList<DailySummary> Summaries { get; init; }

    public IReadOnlyList<EpisodeAccount> Episodes { get; init; } = [];

    /// <summary>The records that were sent, with what became of them.</summary>
    public IReadOnlyList<ListedRecord> Records { get; init; } = [];

    /// <summary>Of each, the ten seconds that were judged are shown in its rhythm lead.</summary>
    public IReadOnlyList<EcgStudy> Strips { get; init; } = [];

    /// <inheritdoc cref="EcgStudy.Cautions"/>
    public IReadOnlyList<string> Cautions { get; init; } = [];

    public FineTrend? Trend { get; init; }

    public PatientIdentity Patient { get; init; } = new();

    /// <summary>Of a Holter file, of which nothing was sent or held back.</summary>
    public string? FileName { get; init; }

    public string? Site { get; init; }

    public string? Device { get; init; }

    /// <inheritdoc cref="EcgStudy.TimeZone"/>
    public TimeZoneInfo TimeZone { get; init; } = TimeZoneInfo.Utc;
}

/// <param name="Reading">The one that stands, or null while it is unread.</param>
internal sealed record ListedRecord(DateTimeOffset RecordedAt, string Kind, bool Urgent, SignedReading? Reading = null);
