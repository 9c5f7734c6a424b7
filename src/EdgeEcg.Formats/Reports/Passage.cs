using EdgeEcg.Formats.Charts;

namespace EdgeEcg.Formats.Reports;

/// <summary>Text of any length in one style.</summary>
internal sealed record Passage(string Text, string Colour = Palette.Ink, bool Bold = false)
{
    public int Size { get; init; } = 280;

    /// <summary>A word or two that stands to its left and says what it is.</summary>
    public string? Name { get; init; }

    /// <summary>Small print that follows it: on its own line if both fit there, and else below.</summary>
    public string? Detail { get; init; }

    public static Passage Aside(string text) => new(text, Palette.Faint);

    public static Passage Caution(string text) => new(text, Palette.Alarm);

    /// <summary>Nothing when there is no value.</summary>
    public static Passage[] Field(string name, string? value, bool bold = false) =>
        string.IsNullOrWhiteSpace(value) ? [] : [new Passage(value, Bold: bold) { Name = name }];
}

/// <summary>Passages under a heading.</summary>
/// <param name="NameWidth">The part of its width that the passages' names take.</param>
internal sealed record Column(string Heading, int Width, IReadOnlyList<Passage> Passages, int NameWidth = 0)
{
    /// <summary>What stands in the column when the passages are too long for it. They follow in full.</summary>
    public IReadOnlyList<Passage>? Brief { get; init; }
}
