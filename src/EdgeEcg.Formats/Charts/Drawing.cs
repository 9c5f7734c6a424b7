namespace EdgeEcg.Formats.Charts;

/// <summary>
/// A picture as a list of marks, the first undermost, from which SVG, PDF and PNG are all made. Its unit is 0.01 mm,
/// which at 10 mm/mV is 1 µV.
/// </summary>
internal sealed record Drawing(string Kind, string Title, int Width, int Height, IReadOnlyList<Mark> Marks)
{
    public const int Mm = 100;

    /// <summary>For a page's script: each becomes a <c>data-</c> attribute in SVG.</summary>
    public (string Name, object Value)[] Data { get; init; } = [];
}

/// <param name="Kind">What it shows, which is its class in SVG.</param>
internal abstract record Mark(string Kind)
{
    /// <inheritdoc cref="Drawing.Data"/>
    public (string Name, object Value)[] Data { get; init; } = [];
}

/// <param name="Path">In SVG's notation.</param>
internal sealed record Stroke(string Kind, string Path, string Colour, int Width) : Mark(Kind);

/// <param name="Path">In SVG's notation.</param>
internal sealed record Area(string Kind, string Path, string Colour, double Opacity = 1) : Mark(Kind);

internal sealed record Block(string Kind, int X, int Y, int Width, int Height, string Colour, double Opacity = 1)
    : Mark(Kind);

/// <summary>One line of text, on the baseline <paramref name="Y"/>.</summary>
internal sealed record Label(string Kind, int X, int Y, string Text, string Colour, int Size) : Mark(Kind)
{
    public bool Bold { get; init; }

    /// <summary>Whether its first letter is of a script that runs from the right.</summary>
    public bool RightToLeft { get; init; }

    public Anchor Anchor { get; init; }

    /// <summary>The width that it was laid out for, to which an SVG's viewer holds it whatever fonts it has.</summary>
    public int? Width { get; init; }
}

/// <summary>Another drawing, at its own scale and cut off at its own edges.</summary>
internal sealed record Inset(int X, int Y, Drawing Drawing) : Mark(Drawing.Kind);

internal enum Anchor
{
    Left,
    Middle,
    Right,
}

internal static class Palette
{
    public const string Ink = "#14181d";
    public const string Note = "#174a8b";
    public const string Faint = "#565f6b";
    public const string Alarm = "#a3161c";
    public const string Rule = "#c9ced6";
    public const string Paper = "#ffffff";
}
