using System.Globalization;

namespace EdgeEcg.Formats.Text;

/// <summary>
/// Reads numbers with either decimal mark. "1,234" and "1.234" may be over a thousand or just over one, so it learns
/// which from the other numbers that it has read.
/// </summary>
internal sealed class Numerals
{
    private const int LongestChars = 64;
    private const int ExactDigits = 15;

    private static readonly double[] Tens = [.. Enumerable.Range(0, ExactDigits + 1).Select(n => Math.Pow(10, n))];

    private static readonly string[] MissingWords =
        ["NaN", "-NaN", "NA", "N/A", "#N/A", "<NA>", "null", "none", "-", "--", "?", "."];

    private char _decimalMark;
    private char _doubtfulMark;
    private double _largestWhole;
    private char _thousandsMark;

    /// <summary>Whether a cell says that there is no sample.</summary>
    public static bool IsMissing(ReadOnlySpan<char> cell)
    {
        foreach (var word in MissingWords)
        {
            if (cell.Equals(word, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return cell.IsEmpty;
    }

    /// <summary>Fixes the meaning of the doubtful numbers, and returns any warning about that.</summary>
    public string? Settle()
    {
        // Whole numbers in the hundreds, and none above without a mark, are what grouping leaves.
        var isGrouped = _decimalMark == default && _largestWhole is >= 100 and < 1000;
        _thousandsMark = _decimalMark switch
        {
            '.' => ',',
            ',' => '.',
            _ => !isGrouped ? default : _doubtfulMark == default ? ',' : _doubtfulMark,
        };
        return _decimalMark != default || _doubtfulMark == default || (!isGrouped && _doubtfulMark == '.') ? null
            : $"nothing shows its decimal mark, so a number like 1{_doubtfulMark}234 was read as "
                + (isGrouped ? "1234." : "1.234.");
    }

    public bool TryRead(ReadOnlySpan<char> cell, out double value)
    {
        var (first, mark, digits) = (cell is ['-' or '+', ..] ? 1 : 0, -1, 0L);
        for (var i = first; i < cell.Length; i++)
        {
            if (char.IsAsciiDigit(cell[i]) && i <= ExactDigits - 1)
            {
                digits = (10 * digits) + (cell[i] - '0');
            }
            else if (cell[i] is '.' or ',' && mark < 0 && i <= ExactDigits - 1)
            {
                mark = i;
            }
            else
            {
                return TryReadUnusual(cell, out value);
            }
        }

        value = digits;
        if (cell.Length - first <= (mark < 0 ? 0 : 1))
        {
            return false;
        }

        if (mark < 0)
        {
            _largestWhole = Math.Max(_largestWhole, value);
        }
        else if (cell.Length - mark == 4 && mark - first is >= 1 and <= 3 && cell[first] != '0')
        {
            _doubtfulMark = cell[mark];
            value /= cell[mark] == _thousandsMark ? 1 : 1000;
        }
        else
        {
            _decimalMark = _decimalMark == default ? cell[mark] : _decimalMark;
            value /= Tens[cell.Length - mark - 1];
        }

        value = cell[0] == '-' ? -value : value;
        return true;
    }

    /// <summary>Exponents, long numbers, groups of thousands, and signs from outside ASCII.</summary>
    private bool TryReadUnusual(ReadOnlySpan<char> cell, out double value)
    {
        value = 0;
        if (cell.Length > LongestChars)
        {
            return false;
        }

        Span<char> plain = stackalloc char[LongestChars];
        var length = 0;
        foreach (var c in cell)
        {
            plain[length] = Spelling.Plain(c);
            length += Spelling.IsInvisible(c) ? 0 : 1;
        }

        plain = plain[..length].Trim();
        if (!plain.SequenceEqual(cell))
        {
            return TryRead(plain, out value);
        }

        var mark = plain.LastIndexOfAny('.', ',');
        mark = mark >= 0 && plain.Count(plain[mark]) == 1 ? mark : -1;
        var whole = mark < 0 ? plain : plain[..mark];
        length = 0;
        for (var i = 0; i < plain.Length; i++)
        {
            if (i >= whole.Length || plain[i] is not ('.' or ',' or ' ' or '\''))
            {
                plain[length++] = i == mark ? '.' : plain[i];
            }
            else if (i == 0 || (whole.Length - i) % 4 != 0 || !char.IsAsciiDigit(cell[i - 1]))
            {
                return false;
            }
        }

        var isNumber = double.TryParse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            && double.IsFinite(value);
        _decimalMark = isNumber && mark >= 0 && _decimalMark == default ? cell[mark] : _decimalMark;
        return isNumber;
    }
}
