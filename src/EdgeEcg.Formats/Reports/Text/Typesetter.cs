using System.Globalization;
using System.Text;
using EdgeEcg.Formats.Charts;
using HarfBuzzSharp;

namespace EdgeEcg.Formats.Reports.Text;

/// <param name="X">From the line's start, in ems; <paramref name="Y"/> is down from its baseline.</param>
/// <param name="Cluster">Where its character starts in the run's UTF-8.</param>
internal readonly record struct Glyph(ushort Id, float X, float Y, uint Cluster);

internal sealed record GlyphRun(FontFace Face, byte[] Utf8, Glyph[] Glyphs);

internal sealed record ShapedLine(IReadOnlyList<GlyphRun> Runs, float Ems);

/// <summary>Shapes, measures and wraps the text of one report.</summary>
internal sealed class Typesetter(FontShelf shelf)
{
    // No script stacks more on one letter, and a taller stack would climb out of its line.
    private const int MostMarks = 4;
    private const int MostCharactersInLine = 400;

    // Ligatures and contextual forms of the built-in font would make "->" an arrow.
    private static readonly Feature[] AsTyped = [Feature.Parse("-calt"), Feature.Parse("-liga")];

    private readonly Dictionary<(string, bool), FontFace?> _faces = [];

    /// <summary>The first character that no font had.</summary>
    public Rune? Missing { get; private set; }

    /// <summary>Lines no wider than the room. A word that is wider by itself is broken.</summary>
    public IEnumerable<string> Wrap(string text, int size, bool bold, int room)
    {
        const StringSplitOptions Tidy = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;
        foreach (var paragraph in PlainText.Clean(text).Split('\n', Tidy))
        {
            var characters = Characters(Legible(string.Join(' ', paragraph.Split(' ', Tidy))));
            for (var first = 0; first < characters.Length;)
            {
                var count = Fitting(characters.AsSpan(first), size, bold, room);
                var lastSpace = first + count < characters.Length
                    ? characters.AsSpan(first, count + 1).LastIndexOf(" ")
                    : -1;
                count = lastSpace > count / 3 ? lastSpace : count;
                yield return string.Concat(characters.AsSpan(first, count)).Trim();
                first += count;
                first += first < characters.Length && characters[first] == " " ? 1 : 0;
            }
        }
    }

    public int Width(string line, int size, bool bold) => (int)Math.Ceiling(Shape(line, bold).Ems * size);

    public ShapedLine Shape(string line, bool bold)
    {
        var characters = Characters(line);
        var bases = Array.ConvertAll(characters, character => Rune.GetRuneAt(character, 0));
        var levels = Bidi.Levels(bases);
        var pieces = new List<Piece>();
        foreach (var (i, character) in characters.Index())
        {
            var face = FaceOf(character, bold) ?? BuiltInFont.Regular;
            var script = UnicodeFunctions.Default.GetScript(bases[i].Value);
            var shared = script == Script.Common || script == Script.Inherited;
            if (pieces is not [.., var last] || last.Face != face || last.Level != levels[i]
                || (!shared && last.Script != script))
            {
                pieces.Add(new Piece(face, levels[i], script, new StringBuilder()));
            }

            pieces[^1].Text.Append(character);
        }

        Bidi.Reorder(pieces, piece => piece.Level);
        var pen = 0f;
        return new ShapedLine(pieces.ConvertAll(piece => Shape(piece, ref pen)), pen);
    }

    private static GlyphRun Shape(Piece piece, ref float pen)
    {
        var utf8 = Encoding.UTF8.GetBytes(piece.Text.ToString());
        using var buffer = new HarfBuzzSharp.Buffer();
        buffer.AddUtf8(utf8);
        buffer.Script = piece.Script;
        buffer.Direction = piece.Level % 2 == 1 ? Direction.RightToLeft : Direction.LeftToRight;
        piece.Face.Font.Shape(
            buffer, piece.Face == BuiltInFont.Regular || piece.Face == BuiltInFont.Bold ? AsTyped : []);
        var (infos, places, em) = (buffer.GlyphInfos, buffer.GlyphPositions, (float)piece.Face.UnitsPerEm);
        var glyphs = new Glyph[infos.Length];
        for (var i = 0; i < glyphs.Length; i++)
        {
            var (x, y) = (pen + (places[i].XOffset / em), -places[i].YOffset / em);
            glyphs[i] = new Glyph((ushort)infos[i].Codepoint, x, y, infos[i].Cluster);
            pen += places[i].XAdvance / em;
        }

        return new GlyphRun(piece.Face, utf8, glyphs);
    }

    /// <summary>What a reader takes for single characters: each a letter with its marks.</summary>
    private static string[] Characters(string text)
    {
        var characters = new List<string>();
        for (var elements = StringInfo.GetTextElementEnumerator(text); elements.MoveNext();)
        {
            characters.Add(elements.GetTextElement());
        }

        return [.. characters];
    }

    /// <summary>Joiners and variation selectors steer the shaping, and need no glyph.</summary>
    private static bool IsVisible(Rune rune) => Rune.GetUnicodeCategory(rune) != UnicodeCategory.Format
        && rune.Value is not ((>= 0xFE00 and <= 0xFE0F) or (>= 0xE0100 and <= 0xE01EF));

    private FontFace? FaceOf(string character, bool bold)
    {
        if (!_faces.TryGetValue((character, bold), out var face))
        {
            _faces[(character, bold)] = face = shelf.Find([.. character.EnumerateRunes().Where(IsVisible)], bold);
        }

        return face;
    }

    /// <summary>Spells a character that no font has as its number, which unlike a box tells names apart.</summary>
    private string Legible(string text) => string.Concat(Characters(text).Select(whole =>
    {
        var marks = 0;
        var character = string.Concat(whole.EnumerateRunes().Where(rune =>
            (marks = Rune.IsLetter(rune) ? 0 : marks + 1) <= MostMarks));
        if (FaceOf(character, false) is not null)
        {
            return character;
        }

        Missing ??= Rune.GetRuneAt(character, 0);
        return string.Concat(character.EnumerateRunes().Select(rune => $"[U+{rune.Value:X4}]"));
    }));

    /// <summary>How many of the characters fit, and at least one.</summary>
    private int Fitting(ReadOnlySpan<string> characters, int size, bool bold, int room)
    {
        var (fits, tooMany) = (1, Math.Min(characters.Length, MostCharactersInLine) + 1);
        for (var count = tooMany - 1; count > fits; count = (fits + tooMany) / 2)
        {
            var isNarrow = Width(string.Concat(characters[..count]), size, bold) <= room;
            (fits, tooMany) = isNarrow ? (count, tooMany) : (fits, count);
        }

        return fits;
    }

    private sealed record Piece(FontFace Face, int Level, Script Script, StringBuilder Text);
}
