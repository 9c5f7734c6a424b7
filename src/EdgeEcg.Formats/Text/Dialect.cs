namespace EdgeEcg.Formats.Text;

internal enum CellKind
{
    Empty,
    Text,
    Number,
    Stamp,
}

/// <summary>How a line falls into cells.</summary>
/// <param name="Separator">A space stands for any run of spaces and tabs.</param>
internal readonly record struct Dialect(char Separator)
{
    private const string Separators = "\t;|, \uFF0C\uFF1B\u060C\u001F^~:/!&";
    private const int VotingLines = 24;
    private const int VotingChars = 1000;

    public static Dialect OneColumn => default;

    /// <summary>One column whose decimal comma has no quotes, or was made a separator by a spreadsheet.</summary>
    public static Dialect SplitDecimals { get; } = new('\n');

    /// <summary>The separator that leaves the most of each line as values, unless a "sep=" line names it.</summary>
    public static Dialect Of(IReadOnlyList<string> lines)
    {
        if (lines is [var first, ..]
            && first.Trim('"', ' ') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var named, ..])
        {
            return new(named);
        }

        var numeric = lines.Where(line => !IsComment(line) && line.Any(char.IsDigit)).ToList();
        var later = numeric[(numeric.Count / 2)..];
        var votes = new int[Separators.Length + 1];
        var voters = later.Where((_, i) => i % ((later.Count / VotingLines) + 1) == 0).ToList();
        foreach (var line in voters.Select(line => line[..Math.Min(line.Length, VotingChars)]))
        {
            var scores = Separators.Append(OneColumn.Separator).Select(one => new Dialect(one).Score(line)).ToList();
            var best = Math.Max(1, scores.Max());
            votes = [.. votes.Zip(scores, (count, score) => count + (score == best ? 1 : 0))];
        }

        var winner = Array.FindIndex(votes, count => count > 0 && count >= 0.8 * votes.Max());
        return new(Separators.ElementAtOrDefault(winner));
    }

    public static bool IsComment(ReadOnlySpan<char> line) => line.TrimStart("\" \t") switch
    {
        ['#', 'N', '/', 'A', ..] => false,
        ['#', 'D' or 'V' or 'R' or 'N', ..] and var error when error.Contains('!') => false,
        ['#' or '%', ..] or ['/', '/', ..] or ['`', '`', '`', ..] => true,
        _ => false,
    };

    /// <summary>A word for a missing sample counts as a number.</summary>
    public static CellKind KindOf(ReadOnlySpan<char> cell) => cell.IsEmpty ? CellKind.Empty
        : new Numerals().TryRead(cell, out _) || Numerals.IsMissing(cell) ? CellKind.Number
        : new Stamps().TryRead(cell, out _) ? CellKind.Stamp
        : CellKind.Text;

    /// <summary>The cell at a place, without its quotes and padding. The place moves on to the next.</summary>
    public bool Next(ReadOnlySpan<char> line, scoped ref int at, out ReadOnlySpan<char> cell)
    {
        cell = default;
        while (at < line.Length && (line[at] == ' ' || (line[at] == '\t' && Separator != '\t')))
        {
            at++;
        }

        if (at > line.Length || (at == line.Length && Separator == ' '))
        {
            return false;
        }

        var rest = line[at..];
        if (this == SplitDecimals)
        {
            cell = Rejoined(rest);
            at = line.Length + 1;
            return true;
        }

        var end = rest is ['"', ..] ? ClosingQuote(rest) : 0;
        while (end < rest.Length && rest[end] != Separator && (Separator != ' ' || rest[end] != '\t'))
        {
            end++;
        }

        at += end + 1;
        cell = rest[..end].Trim();
        cell = cell is ['"', .. var inside, '"'] ? inside.Trim() : cell;
        return true;
    }

    public List<string> Split(string line, int most = int.MaxValue)
    {
        var cells = new List<string>();
        for (var at = 0; cells.Count < most && Next(line, ref at, out var cell);)
        {
            cells.Add(cell.ToString());
        }

        return cells;
    }

    private static int ClosingQuote(ReadOnlySpan<char> cell)
    {
        for (var i = 1; i < cell.Length; i++)
        {
            if (cell[i] == '"' && (++i == cell.Length || cell[i] != '"'))
            {
                return i;
            }
        }

        return 0;
    }

    private static ReadOnlySpan<char> Rejoined(ReadOnlySpan<char> line)
    {
        line = line.TrimEnd("\",;\t ").TrimStart('"');
        return !line.ContainsAny("\";\t ") ? line
            : string.Concat(line.ToString().Where(c => c is not ('"' or ' ')).Select(c => c is ';' or '\t' ? ',' : c));
    }

    private int Score(string line)
    {
        var score = 0;
        if (this == OneColumn || line.Trim(' ').Contains(Separator, StringComparison.Ordinal))
        {
            for (int at = 0, last = 0; Next(line, ref at, out var cell); last = at)
            {
                score += KindOf(cell) == CellKind.Text ? 0 : at - last;
            }
        }

        // Padding at the end of a line is no merit of a separator that keeps it.
        return Math.Min(score, line.TrimEnd().Length + 1);
    }
}
