using System.Text;

namespace EdgeEcg.Formats.Text;

/// <summary>The many ways in which keyboards and languages spell the same sign or unit.</summary>
internal static class Spelling
{
    /// <summary>Full-width forms, other scripts' digits, typographic signs and spaces become ASCII.</summary>
    public static char Plain(char c) => c switch
    {
        < '\u0080' => c,
        >= '\uFF01' and <= '\uFF5E' => (char)(c - 0xFF01 + '!'),
        '\u2212' or (>= '\u2010' and <= '\u2014') => '-',
        '\u2018' or '\u2019' => '\'',
        '\u201C' or '\u201D' => '"',
        '\u066B' => '.',
        '\u066C' => '\'',
        '\u060C' or '\u3001' => ',',
        '\u3010' => '[',
        '\u3011' => ']',
        _ when char.IsDigit(c) => (char)('0' + (int)char.GetNumericValue(c)),
        _ => char.IsWhiteSpace(c) ? ' ' : c,
    };

    public static bool IsInvisible(char c) => c is '\uFEFF' or '\u061C' or (>= '\u200B' and <= '\u200F')
        or (>= '\u202A' and <= '\u202E') or (>= '\u2066' and <= '\u2069');

    public static string Plain(ReadOnlySpan<char> text)
    {
        var plain = new StringBuilder(text.Length);
        foreach (var c in text)
        {
            _ = c switch
            {
                >= '\u2160' and <= '\u2162' => plain.Append('I', c - 0x215F),
                '\u33B6' => plain.Append("uV"),
                '\u33B7' => plain.Append("mV"),
                '\u3390' => plain.Append("Hz"),
                _ => IsInvisible(c) ? plain : plain.Append(Plain(c)),
            };
        }

        return plain.ToString().Trim();
    }

    /// <summary>A unit of voltage as <see cref="Units"/> knows it, or null.</summary>
    public static string? Voltage(string unit) => unit.Trim().ToUpperInvariant() switch
    {
        "МКВ" or "微伏" or "マイクロボルト" or "MIKROVOLT" => "uV",
        "МВ" or "毫伏" or "ミリボルト" => "mV",
        _ => Units.MicrovoltsIn(unit) is null ? null : unit.Trim(),
    };

    /// <summary>Null for what is no unit of time.</summary>
    public static double? SecondsIn(string unit) => unit.Trim().ToUpperInvariant() switch
    {
        "S" or "SEC" or "SECS" or "SECOND" or "SECONDS" or "SEK" or "SEG" or "С" or "СЕК" or "秒" => 1,
        "MS" or "MSEC" or "MILLIS" or "MILLISECOND" or "MILLISECONDS" or "МС" or "毫秒" => 1e-3,
        ['U' or '\u00B5' or '\u039C', 'S'] or "USEC" or "MICROS" or "MICROSECONDS" => 1e-6,
        "NS" or "NSEC" or "NANOS" or "NANOSECONDS" => 1e-9,
        "MIN" or "MINUTES" => 60,
        _ => null,
    };

    /// <summary>A piece of a file as a message may quote it.</summary>
    public static string Shown(ReadOnlySpan<char> text)
    {
        const int Longest = 40;
        var start = text[..Math.Min(text.Length, Longest)].ToArray().Select(c => char.IsControl(c) ? ' ' : c);
        return string.Concat(start) + (text.Length > Longest ? "..." : "");
    }
}
