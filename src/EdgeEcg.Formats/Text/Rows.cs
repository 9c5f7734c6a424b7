using System.Buffers;
using EdgeEcg.Formats.Reading;

namespace EdgeEcg.Formats.Text;

/// <summary>Streams a table's rows as numbers, passing over its comments, empty rows and footer.</summary>
internal sealed class Rows : IDisposable
{
    private const int LongestFooterLines = 100;

    // A million volts, which keeps every later sum finite.
    public const double LargestMicrovolts = 1e12;

    private static readonly SearchValues<char> Padding = SearchValues.Create(" \t,;|\"\u00A0\u3000");

    private static readonly string[] SummaryWords = ["total", "sum", "mean", "average", "count"];

    private readonly EcgFile _file;
    private readonly TextSource _source;
    private readonly Table _table;
    private readonly TextLines _lines;
    private readonly Numerals _numerals;
    private readonly TextChannel[] _channels;
    private readonly int[] _channelOf;
    private readonly int _lastColumn;
    private (int Column, Numerals? Numerals) _clock = (-1, null);
    private (int Column, Numerals? Numerals) _counter = (-1, null);
    private (long Line, string Fault, bool HasNumbers)? _footer;
    private int? _decimals;
    private bool _areDecimalsEven = true;

    public Rows(EcgFile file, TextSource source, Table table, IEnumerable<TextChannel> channels, Numerals numerals)
    {
        (_file, _source, _table, _numerals, _channels) = (file, source, table, numerals, [.. channels]);
        _channelOf = [.. table.Kinds.Select((_, i) => Array.FindIndex(_channels, channel => channel.Column == i))];
        _lastColumn = _channels.Max(channel => channel.Column);
        Microvolts = new float[_channels.Length];
        _lines = source.Open();
    }

    public float[] Microvolts { get; }

    /// <summary>In the clock's unit. NaN when the row has none.</summary>
    public double Time { get; private set; }

    public double Count { get; private set; }

    public long Line => _lines.Number;

    /// <summary>How many empty rows stood between this one and the last.</summary>
    public long EmptyAbove { get; private set; }

    public Stamps Stamps { get; } = new();

    /// <summary>Reads these columns too.</summary>
    public void Follow(int? clock, int? counter)
    {
        _clock =
            clock is { } time ? (time, _table.Kinds[time] == CellKind.Stamp ? null : _table.NumeralsOf(time)) : _clock;
        _counter = counter is { } count ? (count, _table.NumeralsOf(count)) : _counter;
    }

    public bool Next()
    {
        for (EmptyAbove = 0; _lines.Next(out var line);)
        {
            if (Line < _table.FirstLine || Dialect.IsComment(line))
            {
                continue;
            }

            // pandas writes a missing sample in a lone column as "".
            if (!line.ContainsAnyExcept(Padding) && !(line is "\"\"" && _table.Kinds.Count == 1))
            {
                EmptyAbove++;
            }
            else if (Read(line))
            {
                return _footer is { } above ? throw _file.Fault(above.Fault) : true;
            }
            else if (Line - _footer?.Line > LongestFooterLines)
            {
                throw _file.Fault(_footer!.Value.Fault);
            }
        }

        if (_footer is { HasNumbers: true } footer)
        {
            _file.Warn($"from line {footer.Line} on it holds no samples, and that was left out as a footer.");
        }

        return false;
    }

    public void Dispose() => _lines.Dispose();

    /// <summary>False for a line that is no row.</summary>
    private bool Read(ReadOnlySpan<char> line)
    {
        var (dialect, column, numbers, decimals) = (_table.Dialect, 0, 0, 0);
        (Time, Count) = (double.NaN, double.NaN);
        string? fault = null;
        for (var at = 0; dialect.Next(line, ref at, out var cell); column++)
        {
            if (column >= _channelOf.Length)
            {
                fault ??= Dialect.KindOf(cell) != CellKind.Number ? null
                    : $"{_source.Place(Line, column)} is past the table's last column. "
                        + "Does a decimal comma lack quotes?";
            }
            else if (_channelOf[column] is >= 0 and var index)
            {
                var isRead = _numerals.TryRead(cell, out var value);
                value = (value - _channels[index].Zero) * _channels[index].MicrovoltsPerUnit;
                Microvolts[index] = isRead ? (float)value : float.NaN;
                numbers += isRead ? 1 : 0;
                fault ??= isRead && Math.Abs(value) > LargestMicrovolts ? Bad(column, cell, "far too large for an ECG")
                    : isRead || Numerals.IsMissing(cell) ? null : Bad(column, cell, "no number");
                decimals = column == _lastColumn && isRead ? DecimalsIn(cell) : decimals;
            }
            else if (column == _clock.Column && !Numerals.IsMissing(cell))
            {
                var isRead = _clock.Numerals is { } numerals ? numerals.TryRead(cell, out var time)
                    : Stamps.TryRead(cell, out time);
                (Time, fault) = (time,
                    fault ?? (isRead && Math.Abs(time) < 1e20 ? null : Bad(column, cell, "no time")));
            }
            else if (column == _counter.Column && _counter.Numerals!.TryRead(cell, out var count)
                && Math.Abs(count) < 1e20)
            {
                Count = count;
            }
        }

        var isShort = column <= _lastColumn;
        if (fault is null && !isShort && !(_lines.IsUnfinished && _areDecimalsEven && decimals < _decimals
            && column == _lastColumn + 1) && (_table.Kinds[0] == CellKind.Number && IsFollowed(0) || !IsSummary(line)))
        {
            _areDecimalsEven &= (_decimals ??= decimals) == decimals;
            return true;
        }

        return ReadOdd(line, fault, column, numbers);
    }

    private bool ReadOdd(ReadOnlySpan<char> line, string? fault, int cells, int numbers)
    {
        var text = line.ToString();
        var first = _table.Dialect.Split(text, 1)[0];
        var isProse = Dialect.KindOf(first) == CellKind.Text && first.Count(char.IsLetter) > 1
            && (_table.Kinds[0] != CellKind.Text || numbers == 0 || IsSummary(line));
        if (_table.Above.Contains(text))
        {
            _file.Warn("its header comes again among the rows, so it may be several recordings joined together.");
        }
        else if (_lines.IsUnfinished && !isProse && _footer is null)
        {
            _file.Warn($"it is cut off in line {Line}, which was left out.");
        }
        else if (isProse || _footer is not null && fault is not null)
        {
            fault ??= Bad(0, first, "no number");
            _footer ??= (Line, fault, numbers > 0 || _table.Kinds.Count == 1 && text.Any(char.IsDigit));
        }
        else if (fault is not null || _table.Dialect.Separator == ' ')
        {
            throw _file.Fault(fault ?? $"line {Line} has {cells} of {_channelOf.Length} columns, so which is which?");
        }
        else
        {
            _file.Warn("some rows have fewer cells than the table, so their last samples are missing.");
            foreach (var index in _channelOf.Skip(cells).Where(index => index >= 0))
            {
                Microvolts[index] = float.NaN;
            }

            return true;
        }

        return false;
    }

    private bool IsFollowed(int column) => _channelOf[column] >= 0 || column == _clock.Column;

    private static bool IsSummary(ReadOnlySpan<char> line)
    {
        line = line.TrimStart('"');
        foreach (var word in SummaryWords)
        {
            if (line.StartsWith(word, StringComparison.OrdinalIgnoreCase) && line[word.Length..] is [< 'A', ..])
            {
                return true;
            }
        }

        return false;
    }

    private static int DecimalsIn(ReadOnlySpan<char> cell) =>
        cell.LastIndexOfAny('.', ',') is >= 0 and var mark ? cell.Length - mark : 0;

    private string Bad(int column, ReadOnlySpan<char> cell, string what) =>
        $"{_source.Place(Line, column)} holds '{Spelling.Shown(cell)}', which is {what}.";
}
