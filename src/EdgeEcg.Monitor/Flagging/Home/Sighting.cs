using EdgeEcg.Analysis;

namespace EdgeEcg.Monitor.Flagging.Home;

/// <summary>One way in which a finding can get worse. A larger value is worse.</summary>
/// <param name="Key">Its name in the wearer's stored baseline.</param>
/// <param name="Margin">By how much it must pass the worst that was sent, to be sent again.</param>
/// <param name="Words">Completes "sent because it is ...".</param>
internal readonly record struct Measure(string Key, double Value, double Margin, string Words)
{
    /// <summary>For what is either there or not, and so is sent once.</summary>
    public static Measure Presence(string key) => new(key, 0, 1, "new");
}

/// <summary>
/// Something that meets its limit, as a watch sees it now. It is urgent when its finding is critical.
/// </summary>
/// <param name="Span">From its onset to as far as it is known to have gone on.</param>
internal sealed record Sighting(string Kind, Finding Finding, Stretch Span)
{
    /// <summary>Tells apart the episodes of one kind that can go on at once.</summary>
    public string Topic { get; init; } = Kind;

    public bool IsOver { get; init; }

    /// <summary>The window that shows it. Null for a rhythm that was found between windows.</summary>
    public JudgedWindow? Window { get; init; }

    /// <summary>False for a state whose onset tells a physician nothing, such as a shape or a burden.</summary>
    public bool HasOnset { get; init; } = true;

    public IReadOnlyList<Measure> Measures { get; init; } = [];

    /// <summary>What its record shows besides, which then counts as sent too.</summary>
    public IReadOnlyList<Measure> AlsoShows { get; init; } = [];

    public double? Bpm { get; init; }

    public double? StMicrovolts { get; init; }

    public bool IsUrgent => Finding.Severity == Severity.Critical;
}
