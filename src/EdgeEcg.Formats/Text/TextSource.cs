using System.Text;
using EdgeEcg.Formats.Reading;

namespace EdgeEcg.Formats.Text;

/// <summary>A line that is not blank.</summary>
internal readonly record struct Line(long Number, string Text);

/// <summary>A file's text with a row for each instant. One that has a row for each lead is turned round.</summary>
internal sealed class TextSource
{
    public const int MostColumns = 512;
    public const int MostTurnedRows = 32;

    private const int HeadLines = 400;
    private const int HeadChars = 8 << 20;

    private readonly EcgFile _file;
    private readonly Func<TextReader> _open;
    private readonly bool _isWhole;
    private (long[] Lines, int Above)? _turned;

    private TextSource(EcgFile file, Func<TextReader> open, Dialect? dialect)
    {
        (_file, _open) = (file, open);
        using var lines = Open();
        for (var chars = 0L; Head.Count < HeadLines && chars < HeadChars && !_isWhole;)
        {
            _isWhole = !lines.Next(out var line);
            chars += line.Length + 1;
            if (!line.IsWhiteSpace())
            {
                Head.Add(new(lines.Number, line.ToString()));
            }
        }

        Dialect = dialect ?? Dialect.Of(Head.ConvertAll(line => line.Text));
    }

    /// <summary>The first lines, from which the layout is told.</summary>
    public List<Line> Head { get; } = [];

    public Dialect Dialect { get; }

    public static TextSource Of(EcgFile file, Encoding encoding)
    {
        var source = new TextSource(
            file, () => new StreamReader(EcgFile.OpenRead(file.Path), encoding, false, bufferSize: 1 << 15), null);
        var wide = source.Head.FindAll(line => line.Text.Length > MostColumns && !Dialect.IsComment(line.Text)
            && source.Dialect.Split(line.Text, MostColumns + 1).Count > MostColumns);
        return wide.Count == 0 ? source
            : wide.Count <= MostTurnedRows && source._isWhole ? source.Turned(wide)
            : throw file.Fault(
                $"line {wide[0].Number} has over {MostColumns} columns, which is the most that is read. "
                + $"With a row for each lead, it may have {MostTurnedRows} rows and {HeadChars} characters.");
    }

    public TextLines Open() => new(_open(), _file);

    /// <summary>Where the user finds a cell.</summary>
    /// <param name="column">From 0.</param>
    public string Place(long line, int column) => _turned is var (lines, above)
        ? $"line {lines[Math.Min(column, lines.Length - 1)]}, column {line - above}"
        : $"line {line}, column {column + 1}";

    private TextSource Turned(List<Line> rows)
    {
        if (Head.Except(rows).FirstOrDefault(line => line.Number > rows[0].Number && !Dialect.IsComment(line.Text)
            && Dialect.Split(line.Text, 3) is [_, _, var third] && Dialect.KindOf(third) == CellKind.Number)
            is { Text: not null } stub)
        {
            throw _file.Fault($"line {stub.Number} is far shorter than line {rows[0].Number}: is it cut off?");
        }

        var above = Head.TakeWhile(line => line.Number < rows[0].Number).Select(line => line.Text + '\n').ToList();
        var (text, places) = (new StringBuilder(string.Concat(above)), new int[rows.Count]);
        while (rows.Where((row, i) => places[i] < row.Text.Length).Any())
        {
            for (var i = 0; i < rows.Count; i++)
            {
                if (!Dialect.Next(rows[i].Text, ref places[i], out var cell))
                {
                    _file.Warn(
                        $"line {rows[i].Number} is shorter than the others, so the end of that lead is missing.");
                }

                text.Append(cell.IsEmpty ? "\"\"" : cell).Append(i + 1 < rows.Count ? '\t' : '\n');
            }

            if (text.Length > 2 * HeadChars)
            {
                throw _file.Fault($"with a row for each lead, it may have {HeadChars} characters.");
            }
        }

        var turned = text.ToString();
        return new TextSource(_file, () => new StringReader(turned), new Dialect('\t'))
        {
            _turned = ([.. rows.Select(row => row.Number)], above.Count),
        };
    }
}
