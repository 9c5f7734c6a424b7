using EdgeEcg.Formats.Reading;

namespace EdgeEcg.Formats.Text;

/// <summary>Streams the lines of a text, whatever ends them, without a string for each.</summary>
internal sealed class TextLines(TextReader reader, EcgFile file) : IDisposable
{
    public const int LongestChars = 1 << 20;

    // How far a quoted note may run on over line ends.
    private const int LookaheadChars = 2048;

    private char[] _buffer = new char[1 << 15];
    private int _at;
    private int _end;
    private long _linesRead;
    private bool _isDrained;

    /// <summary>That of the last line given, from 1.</summary>
    public long Number { get; private set; }

    /// <summary>Whether the file stopped in the last line given, without ending it.</summary>
    public bool IsUnfinished { get; private set; }

    /// <summary>The line is valid until the next call.</summary>
    public bool Next(out ReadOnlySpan<char> line)
    {
        var length = Rest.IndexOfAny('\r', '\n');
        while (!_isDrained && (length < 0 ? Rest.Length <= LongestChars : Rest.Length - length < LookaheadChars))
        {
            Refill();
            length = Rest.IndexOfAny('\r', '\n');
        }

        var rest = Rest;
        Number = ++_linesRead;
        IsUnfinished = length < 0;
        line = IsUnfinished ? rest : rest[..length];
        if (line.Length > LongestChars)
        {
            throw file.Fault($"line {Number} is over {LongestChars} characters long, which is the most that is read.");
        }

        if (line.Contains('"') && QuotedEnd(rest, line) is { } end)
        {
            line = rest[..end];
            _linesRead += Math.Max(line.Count('\r'), line.Count('\n'));
        }

        _at += line.Length + (rest[line.Length..] switch { [] => 0, ['\r', '\n', ..] => 2, _ => 1 });

        // A byte-order mark, DOS's end of file, and the zeros that a loss of power leaves.
        line = line.TrimStart('\uFEFF').TrimEnd("\u001A\0");
        return !rest.IsEmpty;
    }

    public void Dispose() => reader.Dispose();

    private ReadOnlySpan<char> Rest => _buffer.AsSpan(_at.._end);

    /// <summary>Where a row ends whose last cell opens a quote that a later line closes.</summary>
    private static int? QuotedEnd(ReadOnlySpan<char> rest, ReadOnlySpan<char> line)
    {
        if (line.Count('"') % 2 == 0 || line[..line.LastIndexOf('"')] is not ([] or [.., ',' or ';' or '\t' or '"']))
        {
            return null;
        }

        var isOpen = true;
        for (var i = line.Length; i < Math.Min(rest.Length, line.Length + LookaheadChars - 1); i++)
        {
            isOpen ^= rest[i] == '"';
            if (!isOpen && rest[i] is '\r' or '\n')
            {
                return i;
            }
        }

        return null;
    }

    private void Refill()
    {
        Rest.CopyTo(_buffer);
        (_at, _end) = (0, _end - _at);
        if (_end > _buffer.Length / 2)
        {
            Array.Resize(ref _buffer, 2 * _buffer.Length);
        }

        var count = reader.ReadBlock(_buffer.AsSpan(_end));
        (_end, _isDrained) = (_end + count, count == 0);
    }
}
