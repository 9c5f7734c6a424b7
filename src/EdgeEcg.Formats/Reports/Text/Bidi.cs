using System.Text;
using HarfBuzzSharp;

namespace EdgeEcg.Formats.Reports.Text;

/// <summary>
/// The order of mixed left-to-right and right-to-left text: the implicit levels of Unicode's algorithm (UAX 9), without
/// explicit embeddings or bracket pairs.
/// </summary>
internal static class Bidi
{
    private enum Kind
    {
        Neutral,
        Left,
        Right,
        Number,
    }

    public static bool IsRightToLeft(string line) =>
        line.EnumerateRunes().Select(KindOf).FirstOrDefault(kind => kind is Kind.Left or Kind.Right) == Kind.Right;

    /// <summary>Each character's level. An odd one runs from right to left.</summary>
    public static int[] Levels(Rune[] characters)
    {
        var kinds = Array.ConvertAll(characters, KindOf);
        var line = kinds.FirstOrDefault(kind => kind is Kind.Left or Kind.Right, Kind.Left);
        var strong = line;
        for (var i = 0; i < kinds.Length; i++)
        {
            var joinsDigits = characters[i].Value is '.' or ',' or ':' or '/' or '-'
                && i > 0 && i + 1 < kinds.Length && Rune.IsDigit(characters[i - 1]) && Rune.IsDigit(characters[i + 1]);
            strong = kinds[i] is Kind.Left or Kind.Right ? kinds[i] : strong;
            if (kinds[i] == Kind.Number || joinsDigits)
            {
                kinds[i] = strong == Kind.Left ? Kind.Left : Kind.Number;
            }
        }

        for (var (first, end) = (0, 0); first < kinds.Length; first = end + 1)
        {
            end = Array.FindIndex(kinds, first, kind => kind != Kind.Neutral) is >= 0 and var at ? at : kinds.Length;
            Array.Fill(kinds, Side(first - 1) == Side(end) ? Side(end) : line, first, end - first);
        }

        return Array.ConvertAll(kinds, kind => kind == Kind.Right ? 1 : kind == Kind.Left && line == kind ? 0 : 2);

        Kind Side(int i) => i < 0 || i >= kinds.Length ? line : kinds[i] == Kind.Left ? Kind.Left : Kind.Right;
    }

    /// <summary>Puts runs from the order of reading into the order on the page.</summary>
    public static void Reorder<T>(List<T> runs, Func<T, int> levelOf)
    {
        for (var level = 2; level >= 1; level--)
        {
            for (var (first, end) = (0, 0); first < runs.Count; first = end + 1)
            {
                end = runs.FindIndex(first, run => levelOf(run) < level) is >= 0 and var at ? at : runs.Count;
                runs.Reverse(first, end - first);
            }
        }
    }

    private static Kind KindOf(Rune rune) =>
        Rune.IsDigit(rune) ? Kind.Number
        : !Rune.IsLetter(rune) ? Kind.Neutral
        : UnicodeFunctions.Default.GetScript(rune.Value).HorizontalDirection == Direction.RightToLeft ? Kind.Right
        : Kind.Left;
}
