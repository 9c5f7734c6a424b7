using System.Text.RegularExpressions;

namespace EdgeEcg.Formats.Text;

/// <summary>Where a text's table begins, what heads its columns, and what its first rows hold.</summary>
internal sealed partial class Table
{
    // So many rows of values in a row are the table, and no part of what stands above it.
    private const int SureRows = 8;

    private readonly List<(Line Line, List<string> Cells)> _lines;
    private readonly CellKind[] _usualKinds;

    private Table(IReadOnlyList<Line> head, Dialect dialect)
    {
        Dialect = dialect;
        _lines = [.. head.Select(line => (Line: line, Cells: dialect.Split(line.Text, TextSource.MostColumns)))
            .Where(line => line.Cells.Exists(cell => cell.Length > 0))];
        var valued = _lines.FindAll(line => !Dialect.IsComment(line.Line.Text)
            && line.Cells.Exists(cell => Dialect.KindOf(cell) >= CellKind.Number)).ConvertAll(line => line.Cells);
        var later = valued[(valued.Count / 2)..];
        var width = later.CountBy(cells => cells.Count).DefaultIfEmpty().MaxBy(same => (same.Value, same.Key)).Key;
        _usualKinds = [.. Enumerable.Range(0, width).Select(column => UsualKind(later, column))];

        var isRow = _lines.ConvertAll(line => !Dialect.IsComment(line.Line.Text) && IsRow(line.Cells));
        var first = isRow.IndexOf(true);
        if (first < 0)
        {
            return;
        }

        var sure = Enumerable.Range(first, isRow.Count - first)
            .FirstOrDefault(i => isRow.Skip(i).Take(SureRows).Count(row => row) == SureRows, first);
        var header = FindHeader(isRow, first, sure);

        // A damaged first row is still a row, so that its fault is told.
        first = header < 0 ? first : Enumerable.Range(header + 1, _lines.Count - header - 1).First(i => isRow[i]
            || (width > 1 && _lines[i].Cells.Exists(cell => Dialect.KindOf(cell) == CellKind.Number && cell != "-")
                && !Dialect.IsComment(_lines[i].Line.Text) && !Preamble.IsPair(_lines[i].Line.Text)));
        FirstLine = _lines[first].Line.Number;
        Above = [.. _lines.Take(first).Select(line => line.Line.Text)];
        Rows = [.. _lines.Where((_, i) => i >= first && isRow[i]).Select(line => line.Cells)];
        width = Math.Max(Headings.Count, width);
        Kinds = [.. Enumerable.Range(0, width).Select(column => UsualKind(Rows, column))];
        while (Kinds is [_, .., CellKind.Empty] && Kinds.Count > Headings.Count)
        {
            Kinds.RemoveAt(Kinds.Count - 1);
        }

        // R and pandas may leave out the heading of the rows' numbers.
        if (Headings.Count > 0 && Headings.Count == Kinds.Count - 1 && (Kinds[0] == CellKind.Text || Counts(0))
            && !Headings[0].IsCounter && !(Headings[0].IsTime && Counts(0)))
        {
            Headings.Insert(0, Heading.None);
        }
    }

    public Dialect Dialect { get; }

    public long FirstLine { get; }

    /// <summary>Every line above the first row, the header among them.</summary>
    public List<string> Above { get; } = [];

    /// <summary>None without a header. The last columns may lack one.</summary>
    public List<Heading> Headings { get; private set; } = [];

    /// <summary>What each column mostly holds.</summary>
    public List<CellKind> Kinds { get; } = [];

    /// <summary>The first rows. None when the text has no table.</summary>
    public List<List<string>> Rows { get; } = [];

    /// <summary>Whether the rows make up the text, and are not an example within it.</summary>
    public bool IsMostOfText => 2 * Rows.Count > _lines.Count;

    /// <param name="leads">How many the user named, which tells "24,307" from two columns if nothing else does.</param>
    public static Table Of(TextSource source, int? leads)
    {
        if (AppleWatch.Wrote(source.Head))
        {
            return new Table(source.Head, Dialect.SplitDecimals);
        }

        var table = new Table(source.Head, source.Dialect);
        return table.SplitsDecimals(leads) ? new Table(source.Head, Dialect.SplitDecimals) : table;
    }

    /// <summary>A column's first numbers, without those that are missing.</summary>
    public List<double> Numbers(int column)
    {
        var numerals = NumeralsOf(column);
        return [.. Cells(column).Select(cell => numerals.TryRead(cell, out var value) ? value : double.NaN)
            .Where(double.IsFinite)];
    }

    /// <summary>A reader that has learnt the marks of a column.</summary>
    public Numerals NumeralsOf(int column)
    {
        var numerals = new Numerals();
        foreach (var cell in Cells(column))
        {
            numerals.TryRead(cell, out _);
        }

        numerals.Settle();
        return numerals;
    }

    /// <summary>Whether a column numbers the rows, although it may skip some or start again.</summary>
    public bool Counts(int column, int step = 1)
    {
        var numbers = Numbers(column);
        return numbers.Count > 2 && numbers.TrueForAll(double.IsInteger)
            && numbers.Zip(numbers.Skip(1)).Count(pair => pair.Second - pair.First == step)
                > 0.85 * (numbers.Count - 1);
    }

    public IEnumerable<string> Cells(int column) => Rows.Select(row => row.ElementAtOrDefault(column) ?? "");

    private static CellKind UsualKind(List<List<string>> rows, int column) => rows
        .Where((_, i) => i % ((rows.Count / 32) + 1) == 0)
        .Select(cells => Dialect.KindOf(cells.ElementAtOrDefault(column)))
        .Where(kind => kind != CellKind.Empty).CountBy(kind => kind)
        .DefaultIfEmpty().MaxBy(same => (same.Value, same.Key)).Key;

    private static bool IsUnitsRow(List<string> cells) =>
        cells.Exists(cell => Heading.UnitIn(cell) is not null)
        && !cells.Exists(cell => Heading.UnitIn(cell) is null && Heading.Of(cell).IsEcg);

    [GeneratedRegex(@"^[-+\u2212]?\d+,\d*$")]
    private static partial Regex SplitDecimal();

    // Between spaces, a unit in brackets belongs to the word before it, and "Lead" to the one after.
    [GeneratedRegex(
        @"""[^""]*""|'[^']*'|(?i:(lead|elapsed) )?\S+(\s[(\[][^)\]]*[)\]])?(\s(age|sex|start)=\S+)*",
        RegexOptions.ExplicitCapture)]
    private static partial Regex SpacedHeading();

    private bool IsRow(List<string> cells)
    {
        // In a row of units, a dash stands under a column that has none.
        if (cells.TrueForAll(cell => Numerals.IsMissing(cell) || Heading.UnitIn(cell) is not null)
            && (cells.Count(cell => cell == "-") > 1 || !cells.TrueForAll(cell => Numerals.IsMissing(cell))))
        {
            return false;
        }

        var kinds = cells.Take(_usualKinds.Length).Where((_, i) => _usualKinds[i] >= CellKind.Number)
            .Select(cell => Dialect.KindOf(cell)).Where(kind => kind != CellKind.Empty).ToList();
        var lead = kinds.Count - (2 * kinds.Count(kind => kind == CellKind.Text));
        return lead > 0 || (lead == 0 && kinds is [>= CellKind.Number, ..]);
    }

    /// <summary>Sets the headings, and returns the place of the header's last line, or -1.</summary>
    private int FindHeader(List<bool> isRow, int first, int sure)
    {
        var width = Array.FindLastIndex(_usualKinds, kind => kind != CellKind.Empty) + 1;
        var header = Enumerable.Range(0, sure).LastOrDefault(
            i => !isRow[i] && HeaderCells(i) is var cells && cells.Count >= Math.Min(2, (width + 1) / 2)
                && (cells.Count > 1 || width == 1 || i == first - 1)
                && cells.Exists(cell => Heading.Of(cell).IsKnown) && !IsNote(i, cells),
            -1);
        if (header < 0 && IsNumbering(_lines[first].Cells) && isRow.LastIndexOf(true) > first
            && !IsNumbering(_lines[first + 1].Cells))
        {
            return first;
        }

        if (header < 0 && first > 0 && !Dialect.IsComment(_lines[first - 1].Line.Text)
            && HeaderCells(first - 1) is var last && last.Count >= Math.Max(width - 1, Math.Min(2, width))
            && last.Exists(cell => cell.Any(char.IsLetter)) && !IsNote(first - 1, last))
        {
            header = first - 1;
        }

        if (header < 0)
        {
            return header;
        }

        var names = HeaderCells(header);
        var units = new List<string>();
        if (header > 0 && IsUnitsRow(names) && HeaderCells(header - 1) is var above && !isRow[header - 1]
            && above.Count >= names.Count && !IsNote(header - 1, above))
        {
            (names, units) = (above, names);
        }

        Headings = [.. names.Select((name, i) => Heading.Of(name) is var heading
            && Heading.UnitIn(units.ElementAtOrDefault(i) ?? "") is { } unit ? heading with { Unit = unit } : heading)];
        return header;
    }

    /// <summary>A line's cells as headings, without a comment's mark and the empty ones at its end.</summary>
    private List<string> HeaderCells(int line)
    {
        var text = _lines[line].Line.Text;
        text = Dialect.IsComment(text) && text.TrimStart() is not ['#', ',' or ';' or '\t', ..]
            ? text.TrimStart('#', '%', '/', ' ')
            : text;
        var cells = Dialect.Separator == ' '
            ? SpacedHeading().Matches(text).Take(TextSource.MostColumns)
                .Select(match => match.Value is ['"', .. var quoted, '"'] ? quoted : match.Value).ToList()
            : Dialect == Dialect.SplitDecimals ? [text]
            : Dialect.Split(text, TextSource.MostColumns);
        return cells[..(cells.FindLastIndex(cell => cell.Length > 0) + 1)];
    }

    /// <summary>A title, or a key and its value.</summary>
    private bool IsNote(int line, List<string> cells) =>
        (Preamble.IsPair(_lines[line].Line.Text) && cells.Count(cell => Heading.Of(cell).IsKnown) < 2)
        || cells.Count(cell => cell.Length > 0 && Dialect.KindOf(cell) == CellKind.Text) < cells.Count / 3
        || (_usualKinds.Length == 1 && cells is [var only] && Heading.Of(only).IsTime)
        || (cells.Count == 2 && Dialect.KindOf(cells[1]) >= CellKind.Number)
        || (cells.Count > _usualKinds.Length && (Dialect.Separator == ' ' || Dialect.IsComment(_lines[line].Line.Text)))
        || (cells.Count == 1 && _usualKinds.Length > 1 && (cells[0].Count(char.IsWhiteSpace) > 1
            || _lines[line].Cells.Count > 1 || Dialect.IsComment(_lines[line].Line.Text)));

    /// <summary>The header 0,1,2 that pandas gives to columns without names.</summary>
    private static bool IsNumbering(List<string> cells) =>
        cells.SkipWhile((cell, i) => i == 0 && Dialect.KindOf(cell) != CellKind.Number).ToList() is { Count: > 1 } rest
        && rest.Select((cell, i) => cell == FormattableString.Invariant($"{i + (rest[0] == "1" ? 1 : 0)}"))
            .All(same => same)
        && (rest.Count > 2 || cells.Count > 2);

    private bool SplitsDecimals(int? leads)
    {
        var texts = _lines.Where(line => line.Line.Number >= FirstLine && Rows.Contains(line.Cells))
            .Select(line => line.Line.Text.Trim()).ToList();
        if (Dialect.Separator != ',' || Kinds.Count != 2 || Headings.Count == 2
            || !texts.TrueForAll(text => !text.Contains(',', StringComparison.Ordinal) || SplitDecimal().IsMatch(text)))
        {
            return false;
        }

        var firsts = Numbers(0);
        var isRising = firsts.Count > 1 && firsts.Zip(firsts.Skip(1)).All(pair => pair.Second > pair.First);
        return Rows.Exists(row => row is ["-0", ..] or [_, ['0', _, ..]]) || (!isRising
            && (Headings.Count == 1 || leads == 1 || Rows.SkipLast(1).Any(row => row.Count == 1)));
    }
}
