using System.Text;
using System.Xml.Linq;
using EdgeEcg.Formats.Reports;
using EdgeEcg.Formats.Reports.Text;

namespace EdgeEcg.Formats.Tests.Reports;

public sealed class ReportTextTests
{
    private static readonly FontShelf NoFonts = new();

    [Theory]
    [InlineData("Zoë Ångström-Łukasz Nguyễn")]
    [InlineData("Пациент Ґ Тестовый")]
    [InlineData("Δοκιμή Ασθενής")]
    [InlineData("a -> b) Tj <b>&amp; %PDF")]
    public void Latin_Greek_and_Cyrillic_need_no_installed_font_and_can_be_copied_from_the_pdf(string name)
    {
        var report = EcgReport.Make(Named(name), NoFonts);

        Assert.Empty(report.Warnings);
        Assert.InRange(report.ToBytes(ReportFormat.Pdf).Length, 1, 150_000);
        Assert.Contains(name, Encoding.UTF8.GetString(report.ByPoppler("pdftotext", "-raw", "-")));
    }

    [Fact]
    public void A_Chinese_name_takes_an_installed_font_and_only_its_own_glyphs_of_it()
    {
        SkipWithout("opentype/noto/NotoSansCJK-Regular.ttc", "fonts-noto-cjk");

        var report = EcgReport.Make(Named("测试患者"));

        Assert.Empty(report.Warnings);
        Assert.InRange(report.ToBytes(ReportFormat.Pdf).Length, 1, 150_000);
        Assert.Contains("测试患者", Encoding.UTF8.GetString(report.ByPoppler("pdftotext", "-raw", "-")));
    }

    [Fact]
    public void Arabic_is_joined_and_runs_from_the_right_while_its_numbers_run_from_the_left()
    {
        SkipWithout("truetype/dejavu/DejaVuSans.ttf", "fonts-dejavu-core");

        var line = new Typesetter(FontShelf.System).Shape("ببب 12.5 مريض", bold: false);

        Assert.Equal(["مريض", " ", "12.5", " ", "ببب"], line.Runs.Select(run => Encoding.UTF8.GetString(run.Utf8)));
        Assert.Equal([4u, 2u, 0u], line.Runs[^1].Glyphs.Select(glyph => glyph.Cluster));
        Assert.Equal(3, line.Runs[^1].Glyphs.DistinctBy(glyph => glyph.Id).Count());
    }

    [Fact]
    public void A_character_that_no_font_has_is_given_by_number_and_every_page_says_why()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["damaged.ttf"], "not a font");

        var report = EcgReport.Make(Named("测试", seconds: 20), new FontShelf(folder.Path));

        report.AssertTidy();
        Assert.Contains("[U+6D4B][U+8BD5]", report.Text());
        Assert.All(report.Pages, page => Assert.Contains(Assert.Single(report.Warnings), page.Text()));
    }

    [Theory]
    [InlineData("W", 3000)]
    [InlineData("word ", 3000)]
    [InlineData("line\r\n\n", 200)]
    [InlineData("测", 600)]
    [InlineData("مريض ", 300)]
    [InlineData("\u0301", 500)]
    [InlineData("\u200B", 900)]
    [InlineData("\u202E\0\u001B\uFFFF😀", 30)]
    [InlineData("</text><script>alert(1)</script>", 3)]
    public void Any_text_stays_text_inside_its_box_and_none_of_it_is_lost(string piece, int times)
    {
        var text = $"{string.Concat(Enumerable.Repeat(piece, times))}{(char)0xD800} END";
        var reading = new SignedReading("Reader", Samples.Start, [new("statement")], text);

        var report = EcgReport.Make(Named(text) with { Readings = [reading], Findings = [new("1", "f", text, "x")] });

        report.AssertTidy();
        var svg = XElement.Load(new MemoryStream(report.ToBytes(ReportFormat.Svg)));
        var elements = svg.Descendants().Select(element => element.Name.LocalName);
        Assert.Equal(["path", "rect", "svg", "text", "title"], elements.Distinct().Order());
        Assert.InRange(report.Text().Split("END").Length - 1, 3, 3 + 3 + report.PageCount);
        Assert.DoesNotContain('\u202E', svg.Value);
        Assert.StartsWith("%PDF", Encoding.ASCII.GetString(report.ToBytes(ReportFormat.Pdf), 0, 4));
    }

    private static EcgStudy Named(string name, double seconds = 10) =>
        Samples.Study(seconds) with { Patient = new() { Name = name } };

    private static void SkipWithout(string font, string package) =>
        Assert.SkipUnless(File.Exists($"/usr/share/fonts/{font}"), $"Needs Debian's {package}.");
}
