using System.Globalization;
using System.Text;

namespace EdgeEcg.Formats.Charts;

internal static class PlainText
{
    /// <summary>
    /// Text without what XML and FHIR forbid, and without the controls that would reorder the words around it.
    /// </summary>
    public static string Clean(string text)
    {
        var clean = new StringBuilder(text.Length);
        foreach (var rune in text.ReplaceLineEndings("\n").EnumerateRunes())
        {
            _ = rune.Value switch
            {
                '\n' => clean.Append('\n'),
                (>= 0x202A and <= 0x202E) or (>= 0x2066 and <= 0x2069) or 0xFFFE or 0xFFFF => clean,
                _ when Rune.IsControl(rune) => clean.Append(' '),
                _ => clean.Append(rune.ToString()),
            };
        }

        return clean.ToString();
    }

    /// <summary>Formats the same in every locale.</summary>
    public static string Invariant(FormattableString text) => text.ToString(CultureInfo.InvariantCulture);
}
