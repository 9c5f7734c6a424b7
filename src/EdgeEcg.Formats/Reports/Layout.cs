using EdgeEcg.Formats.Charts;
using EdgeEcg.Formats.Reports.Text;
using static EdgeEcg.Formats.Charts.Drawing;

namespace EdgeEcg.Formats.Reports;

/// <summary>Lays things down one under another on pages of A4, and gives each page its head and foot.</summary>
internal sealed class Layout(string title, string subject, FontShelf fonts)
{
    /// <summary>That of ten seconds of ECG paper.</summary>
    public const int Width = 265 * Mm;

    public const int LineHeight = 380;
    public const int Gap = 3 * Mm;

    private const int PageWidth = 297 * Mm;
    private const int PageHeight = 210 * Mm;
    private const int Left = (PageWidth - Width) / 2;
    private const int Top = 18 * Mm;
    private const int Bottom = 194 * Mm;
    private const int HeadingHeight = 550;
    private const int Gutter = 4 * Mm;

    private readonly Typesetter _typesetter = new(fonts);
    private readonly List<List<Mark>> _pages = [[]];
    private int _y = Top;

    public int Room => Bottom - _y;

    /// <summary>Turns the page unless this much is left on it.</summary>
    public void Need(int height)
    {
        if (height > Room && _y > Top)
        {
            _pages.Add([]);
            _y = Top;
        }
    }

    public void Skip() => _y += Gap;

    /// <param name="following">How much of what follows must be on the same page.</param>
    public void AddHeading(string heading, int following = 2 * LineHeight)
    {
        Need(HeadingHeight + following);
        PutHeading(heading, 0, Width);
        _y += HeadingHeight;
    }

    public void Add(Drawing drawing)
    {
        Need(drawing.Height);
        _pages[^1].Add(new Inset(Left, _y, drawing));
        _y += drawing.Height + Gap;
    }

    public void Add(IEnumerable<Passage> passages, int nameWidth = 0)
    {
        foreach (var line in Lines(passages, Width, nameWidth))
        {
            Need(LineHeight);
            Put(line, 0, _y);
            _y += LineHeight;
        }
    }

    /// <summary>A column in full, across the page.</summary>
    public void Add(Column column)
    {
        AddHeading(column.Heading);
        Add(column.Passages, column.NameWidth);
        Skip();
    }

    /// <summary>Sets columns side by side. Gives those that were too long, which the caller adds in full.</summary>
    public List<Column> AddColumns(IEnumerable<Column> columns, int mostLines)
    {
        var (x, longest, unfinished) = (0, 0, new List<Column>());
        foreach (var column in columns)
        {
            var width = column.Width - (x + column.Width < Width ? Gutter : 0);
            var lines = Lines(column.Passages, width, column.NameWidth).Take(mostLines + 1).ToList();
            if (lines.Count > mostLines)
            {
                unfinished.Add(column);
                lines =
                [
                    .. Lines(column.Brief ?? column.Passages, width, column.NameWidth).Take(mostLines - 1),
                    .. Lines([new Passage("In full on a later page", Palette.Note, Bold: true)], width, 0),
                ];
            }

            PutHeading(column.Heading, x, width);
            foreach (var (index, line) in lines.Index())
            {
                Put(line, x, _y + HeadingHeight + (index * LineHeight));
            }

            (x, longest) = (x + column.Width, Math.Max(longest, lines.Count));
        }

        _y += HeadingHeight + (longest * LineHeight) + Gap;
        return unfinished;
    }

    /// <summary>Cells wrap, and the titles are repeated on each page.</summary>
    public void AddTable(string heading, (string Title, int WidthMm)[] columns, IEnumerable<Passage[]> rows)
    {
        const int RowGap = 80;
        var titles = Cells([.. columns.Select(column => Passage.Aside(column.Title))]);
        AddHeading(heading, 4 * LineHeight);
        titles.ForEach(PutLine);
        foreach (var row in rows.Select(Cells))
        {
            foreach (var (index, line) in row.Index())
            {
                var wanted = RowGap + (LineHeight * (index == 0 ? Math.Min(row.Count, 5) : 1));
                if (wanted > Room)
                {
                    AddHeading($"{heading}, continued", wanted);
                    titles.ForEach(PutLine);
                }

                if (index == 0)
                {
                    _pages[^1].Add(new Stroke("rule", $"M{Left} {_y + (RowGap / 2)}h{Width}", Palette.Rule, 8));
                    _y += RowGap;
                }

                PutLine(line);
            }
        }

        Skip();

        void PutLine(Label[] line)
        {
            Put(line, 0, _y);
            _y += LineHeight;
        }

        List<Label[]> Cells(Passage[] row) =>
        [
            .. row.SelectMany((cell, i) => Labels(cell, (columns[i].WidthMm * Mm) - Gap)
                    .Select(label => label with { X = columns[..i].Sum(column => column.WidthMm * Mm) }).Index())
                .GroupBy(line => line.Index, line => line.Item)
                .Select(line => line.ToArray()),
        ];
    }

    public Report Finish()
    {
        const int HeadY = 1400;
        const int FootY = 19_800;
        const int BarMm = 50;
        var head = Labels(new Passage(title, Bold: true) { Size = 440 }, Width).Single();
        var who = Labels(new Passage(subject, Bold: true) { Size = 340 }, Width * 2 / 3).Take(2).ToList();
        if (who.Count > 1)
        {
            who = [.. Labels(new Passage($"{who[0].Text}…", Bold: true) { Size = 340 }, Width)];
        }

        string[] warnings = _typesetter.Missing is { } rune
            ? [$"No installed font has U+{rune.Value:X4}, so such characters are given by number. "
                + "Install a font for them (on Debian: fonts-noto-core, fonts-noto-cjk) and restart."]
            : [];
        var pages = _pages.Select((marks, index) => new Drawing(
            "page",
            title,
            PageWidth,
            PageHeight,
            [
                new Block("paper", 0, 0, PageWidth, PageHeight, Palette.Paper),
                head with { X = Left, Y = HeadY },
                .. who.Select(label => label with { X = Left + Width, Y = HeadY, Anchor = Anchor.Right }),
                .. marks,
                Foot("Not from a certified medical device. Machine statements and values need a physician's review."),
                .. warnings.Select(warning => Foot(warning) with { Y = FootY + 330, Colour = Palette.Alarm }),
                Foot($"Printed at full size, this is {BarMm} mm") with { X = Left + (190 * Mm), Anchor = Anchor.Right },
                new Stroke("scale", $"M{Left + (192 * Mm)} {FootY - 160}v160h{BarMm * Mm}v-160", Palette.Faint, 15),
                Foot($"Page {index + 1} of {_pages.Count}") with { X = Left + Width, Anchor = Anchor.Right },
            ]));
        return new Report([.. pages], warnings, fonts);

        Label Foot(string text) =>
            Labels(Passage.Aside(text) with { Size = 250 }, Width).Single() with { X = Left, Y = FootY };
    }

    private IEnumerable<Label> Labels(Passage passage, int width) =>
        _typesetter.Wrap(passage.Text, passage.Size, passage.Bold, width).Select(line =>
            new Label("text", 0, 0, line, passage.Colour, passage.Size)
            {
                Bold = passage.Bold,
                RightToLeft = Bidi.IsRightToLeft(line),
                Width = _typesetter.Width(line, passage.Size, passage.Bold),
            });

    private IEnumerable<Label[]> Lines(IEnumerable<Passage> passages, int width, int nameWidth) =>
        passages.SelectMany(passage => passage.Name is not { } name
            ? WithDetail(passage, width)
            : Labels(passage, width - nameWidth).Select((label, index) => (Label[])
                [.. Labels(Passage.Aside(index == 0 ? name : ""), width), label with { X = nameWidth }]));

    private IEnumerable<Label[]> WithDetail(Passage passage, int width)
    {
        const int Space = 2 * Mm;
        var lines = Labels(passage, width);
        var details = Labels(Passage.Aside(passage.Detail ?? "") with { Size = 250 }, width);
        return details.Take(2).ToList() is [var detail] && lines.Take(2).ToList() is [{ Width: { } taken } line]
            && taken + Space + detail.Width <= width
            ? [[line, detail with { X = taken + Space }]]
            : lines.Concat(details).Select(label => new[] { label });
    }

    private void Put(IEnumerable<Label> line, int x, int top) =>
        _pages[^1].AddRange(line.Select(label => label with { X = Left + x + label.X, Y = top + 290 }));

    private void PutHeading(string heading, int x, int width)
    {
        Put(Labels(new Passage(heading, Palette.Note, Bold: true) { Size = 300 }, Width), x, _y);
        _pages[^1].Add(new Stroke("rule", $"M{Left + x} {_y + 430}h{width}", Palette.Rule, 15));
    }
}
