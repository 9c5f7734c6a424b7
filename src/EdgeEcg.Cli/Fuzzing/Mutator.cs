using System.Text;
using System.Text.RegularExpressions;

namespace EdgeEcg.Cli.Fuzzing;

/// <summary>Damages bytes as disks, editors and careless programs do. The same seed gives the same damage.</summary>
internal sealed partial class Mutator(int seed)
{
    private const int MostEdits = 4;

    private static readonly string[] Numbers =
    [
        "0", "-1", "1", "2", "0.5", "1e-9", "1e-320", "255", "32768", "65536", "99999999", "2147483647", "-2147483648",
        "4294967296", "9223372036854775807", "1e19", "1e38", "1e308", "-1e308", "1e999", "NaN", "Infinity", "",
        "0001", "9999", "1,5",
    ];

    private static readonly string[] Pieces =
    [
        "\"", "\"\"", "null", "[]", "[null]", "{}", ",", ";", "\t", " ", "\n", "\r", "\0", "#", "%", "/", "~", "..",
        ":", "-", "(", "x9", "<", "</a>", "<![CDATA[", "&amp;", "&#xD800;", "\\ud800", "\u00FF\u00FE", "\u00D9\u00A3",
        "\u00F0\u009F\u00AB\u0080", "\u00E2\u0080\u00AE", "\u00FF\u00FF\u00FF\u00FF", "\u00FF\u00FF\u00FF\u007F",
        "\0\0\0\u0080", "\0\0\0\0",
    ];

    private readonly Random _random = new(seed);

    public bool OneIn(int chances) => _random.Next(chances) == 0;

    public T Pick<T>(IReadOnlyList<T> choices) => choices[_random.Next(choices.Count)];

    public byte[] Damage(ReadOnlySpan<byte> bytes)
    {
        // Latin-1 has one character for each byte.
        var text = Encoding.Latin1.GetString(bytes);
        for (var edits = 1 + _random.Next(1 + _random.Next(MostEdits)); edits > 0 && text.Length > 0; edits--)
        {
            text = Edit(text);
        }

        return Encoding.Latin1.GetBytes(text);
    }

    [GeneratedRegex("-?[0-9][0-9.]*")]
    private static partial Regex Number();

    [GeneratedRegex("""(?<=[:=,\[])"[^"]*"|\[[^\[\]]*\]|(?<=>)[^<>\s][^<>]*""")]
    private static partial Regex Value();

    [GeneratedRegex("^.*\n", RegexOptions.Multiline)]
    private static partial Regex Line();

    private string Edit(string text)
    {
        // Headers come first, and hold most of what can go wrong.
        var at = _random.Next(Math.Min(text.Length, Pick([200, 1000, 3000, int.MaxValue, int.MaxValue])));
        var length = 1 + _random.Next(Math.Min(text.Length - at, Pick([1, 4, 40, 1000])));
        return _random.Next(14) switch
        {
            0 => Overwrite($"{(char)(text[at] ^ (1 << _random.Next(8)))}"),
            1 => Overwrite(string.Concat(Enumerable.Range(0, length).Select(_ => (char)_random.Next(256)))),
            2 => Overwrite(Pick(Pieces)),
            3 => text.Insert(at, Pick(Pieces)),
            4 => text.Remove(at, length),
            5 => text.Insert(at, string.Concat(Enumerable.Repeat(text.Substring(at, length), Pick([1, 2, 300])))),
            6 => text[..at],
            7 or 8 => Replace(Number(), _ => Pick(Numbers)),
            9 => Number().Match(text, at) is { Success: true } field
                ? Overwrite(Pick(Numbers).PadRight(field.Length), field.Index)
                : text,
            10 => Replace(Value(), _ => Pick(OneIn(2) ? Numbers : Pieces)),
            11 => Replace(Value(), old => old.Insert(_random.Next(old.Length), Pick(Pieces))),
            12 => Replace(Line(), old => Pick(["", old + old])),
            _ => text.Replace(text.Substring(at, Math.Min(length, 3)), Pick(Pieces), StringComparison.Ordinal),
        };

        string Overwrite(string piece, int? place = null) => text
            .Remove(place ?? at, Math.Min(piece.Length, text.Length - (place ?? at))).Insert(place ?? at, piece);

        string Replace(Regex pattern, Func<string, string> change) =>
            pattern.Replace(text, match => change(match.Value), count: 1, at);
    }
}
