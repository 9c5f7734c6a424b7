using System.Text;
using EdgeEcg.Formats.Charts;
using EdgeEcg.Formats.Reports.Painting;
using EdgeEcg.Formats.Reports.Text;

namespace EdgeEcg.Formats.Reports;

/// <summary>An SVG or a PNG holds the pages one under another.</summary>
internal enum ReportFormat
{
    Pdf,
    Svg,
    Png,
}

/// <summary>Pages of A4 on its side, from <see cref="EcgReport"/> or <see cref="WearReport"/>.</summary>
internal sealed class Report
{
    private readonly FontShelf _fonts;

    internal Report(IReadOnlyList<Drawing> pages, IReadOnlyList<string> warnings, FontShelf fonts) =>
        (Pages, Warnings, _fonts) = (pages, warnings, fonts);

    public int PageCount => Pages.Count;

    /// <summary>What whoever runs the program should be told, such as a missing font. The pages say it too.</summary>
    public IReadOnlyList<string> Warnings { get; }

    internal IReadOnlyList<Drawing> Pages { get; }

    /// <summary>One page alone, counted from 0.</summary>
    public Report Page(int index) => new([Pages[index]], Warnings, _fonts);

    public byte[] ToBytes(ReportFormat format)
    {
        using var stream = new MemoryStream();
        Write(stream, format);
        return stream.ToArray();
    }

    public void Write(Stream stream, ReportFormat format)
    {
        if (format == ReportFormat.Svg)
        {
            var first = Pages[0];
            var insets = Pages.Select((page, index) => new Inset(0, index * first.Height, page));
            var all = new Drawing("report", first.Title, first.Width, PageCount * first.Height, [.. insets]);
            stream.Write(Encoding.UTF8.GetBytes(all.ToSvg("Inter, Helvetica, Arial, 'Liberation Sans', sans-serif")));
            return;
        }

        using var painter = new SkiaPainter(Pages, _fonts);
        if (format == ReportFormat.Pdf)
        {
            painter.WritePdf(stream);
        }
        else
        {
            painter.WritePng(stream);
        }
    }
}
