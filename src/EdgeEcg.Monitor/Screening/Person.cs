using System.Globalization;
using System.Text;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Screening;

/// <summary>Who is screened, as the health worker entered it.</summary>
internal sealed record Person(string Id, int AgeYears, Sex Sex)
{
    public const int OldestYears = 130;

    /// <summary>
    /// The ID without outer spaces. Null for one that is empty or too long, or that holds a character which cannot be
    /// seen or which turns the text round, since it could then pass for another.
    /// </summary>
    public static string? CheckedId(string? typed) =>
        typed?.Trim() is { Length: > 0 and <= FlaggedRecordLimits.LongestPersonId } id
        && id.EnumerateRunes().All(IsVisible)
            ? id
            : null;

    /// <summary>Phones capitalize as they please, so case does not tell two IDs apart.</summary>
    public bool Is(string? id) => string.Equals(Id, id?.Trim(), StringComparison.OrdinalIgnoreCase);

    private static bool IsVisible(Rune letter) => Rune.GetUnicodeCategory(letter) is not (UnicodeCategory.Control
        or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator);
}
