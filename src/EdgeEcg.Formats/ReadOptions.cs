namespace EdgeEcg.Formats;

/// <summary>Settles what a file does not say. What it does say stands, with a warning if this differs.</summary>
public sealed record ReadOptions
{
    /// <summary>In <see cref="Leads"/>, a channel that is no ECG.</summary>
    public const string LeftOut = "-";

    public static ReadOptions None { get; } = new();

    public double? RateHz { get; init; }

    /// <summary>1 for values in µV, 1000 for mV. See <see cref="Units"/>.</summary>
    public double? MicrovoltsPerUnit { get; init; }

    /// <summary>A name for each channel, in the file's order.</summary>
    public IReadOnlyList<string>? Leads { get; init; }
}
