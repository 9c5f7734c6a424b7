namespace EdgeEcg.Formats.Status;

/// <summary>The short account of an episode that has ended. Its records carry its id.</summary>
internal sealed record EpisodeAccount
{
    public required string Id { get; init; }

    public required string Kind { get; init; }

    public required DateTimeOffset Start { get; init; }

    /// <summary>True when the device never learnt the true time.</summary>
    public bool TimeUnsure { get; init; }

    public required double Seconds { get; init; }

    public bool Urgent { get; init; }

    /// <summary>False when it was counted and no record was sent.</summary>
    public bool Sent { get; init; }

    /// <summary>Why it was sent, or why not.</summary>
    public required string Reason { get; init; }

    public double? SlowestBpm { get; init; }

    public double? FastestBpm { get; init; }

    /// <summary>
    /// Of an <c>st</c> episode, the largest shift from the patient's baseline. A depression is negative.
    /// </summary>
    public double? StMicrovolts { get; init; }
}
