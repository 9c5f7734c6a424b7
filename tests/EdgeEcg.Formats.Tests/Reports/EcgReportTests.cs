using System.Runtime.Intrinsics;
using System.Xml.Linq;
using EdgeEcg.Formats.Charts;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Reports;
using EdgeEcg.Signals;
using SkiaSharp;

namespace EdgeEcg.Formats.Tests.Reports;

public sealed class EcgReportTests
{
    [Theory]
    [InlineData(ReportFormat.Pdf)]
    [InlineData(ReportFormat.Png)]
    internal void On_the_rendered_page_a_second_is_25_mm_and_a_millivolt_is_10_mm(ReportFormat format)
    {
        // Two waves of 1 mV, 6 s apart.
        static float Bell(double s) => (float)(1000 * Math.Exp(-Math.Pow(s / 0.025, 2)));
        var frames = Enumerable.Range(0, 5000).Select(i => Bell((i / 500.0) - 2) + Bell((i / 500.0) - 8));
        var report = EcgReport.Make(new EcgStudy
        {
            Waveform = new(500, Montage.TwelveLead, [.. frames.Select(value => new Frame(Vector256.Create(value)))]),
        });

        using var picture = SKBitmap.Decode(
            format == ReportFormat.Png ? report.ToBytes(format) : report.ByPoppler("pdftoppm", "-r 254 -png"));

        // The lowest ink above the chart's caption is the rhythm strip. Ten pixels are 1 mm.
        var chart = Assert.Single(report.Pages[0].Marks.OfType<Inset>());
        var floor = ((chart.Y + chart.Drawing.Height) / 10) - 60;
        int Top(int x) =>
            Enumerable.Range(floor - 220, 220).FirstOrDefault(y => picture.GetPixel(x, y).Blue < 90, floor);
        var (first, second) = (Enumerable.Range(400, 1000).MinBy(Top), Enumerable.Range(1600, 1100).MinBy(Top));
        Assert.Equal(297, picture.Width / 10.0, 0.2);
        Assert.Equal(210, picture.Height / 10.0, 0.2);
        Assert.Equal(150, (second - first) / 10.0, 0.2);
        Assert.Equal(10, (Top(first + 40) - Top(first)) / 10.0, 0.3);
        Assert.Equal(10, (Top(190) - Top(220)) / 10.0, 0.15);
        Assert.Equal(5, Enumerable.Range(170, 90).Count(x => Top(x) < Top(190) - 90) / 10.0, 0.35);
    }

    [Fact]
    public void A_png_and_an_svg_hold_every_page_and_say_their_size_on_paper()
    {
        var report = EcgReport.Make(Samples.Study(20));

        var png = report.ToBytes(ReportFormat.Png);
        var svg = XElement.Load(new MemoryStream(report.ToBytes(ReportFormat.Svg)));

        Assert.Equal(2 * 2100, SKBitmap.DecodeBounds(png).Height);
        Assert.True(png.AsSpan().IndexOf((byte[])[.. "pHYs"u8, 0, 0, 0x27, 0x10, 0, 0, 0x27, 0x10, 1]) > 0);
        Assert.Equal(("297mm", "420mm"), ((string?)svg.Attribute("width"), (string?)svg.Attribute("height")));
        Assert.All(svg.Descendants().Where(e => e.Name.LocalName == "svg"), inner => Assert.Equal(
            $"0 0 {inner.Attribute("width")!.Value} {inner.Attribute("height")!.Value}",
            (string?)inner.Attribute("viewBox")));
    }

    [Fact]
    public void An_unread_resting_ecg_is_one_page_that_says_whose_statements_it_holds()
    {
        var zone = TimeZoneInfo.CreateCustomTimeZone("east", TimeSpan.FromHours(8), null, null);

        var report = EcgReport.Make(Samples.Study() with { TimeZone = zone });

        Assert.Equal(1, report.PageCount);
        report.AssertTidy();
        Assert.Matches("(?s)Machine statements.*Atrial fibrillation.*Physician's reading\nUnconfirmed", report.Text());
        Assert.Contains("PR\n–\nQRS\n90 ms\nQT\n404 ms\nQTc\n405 ms\nQRS axis\n−12°", report.Text());
        Assert.Contains("2026-03-02 17:00:00 +08:00", report.Text());
        Assert.Contains("Mason-Likar", report.Text());
    }

    [Fact]
    public void An_amendment_stands_on_the_first_page_and_the_reading_before_it_is_kept()
    {
        var report = EcgReport.Make(Samples.Study() with { Readings = [Samples.Reading, Samples.Amendment] });

        report.AssertTidy();
        Assert.Contains("amended\nSinus rhythm\nTremor\nSigned\nReader Two", report.Pages[0].Text());
        Assert.Matches("(?s)since amended.*Atrial flutter.*Reader One.*Repeat in a week", report.Text());
        Assert.DoesNotContain("Unconfirmed", report.Text());
    }

    [Theory]
    [InlineData(0.5, 1)]
    [InlineData(34, 1)]
    [InlineData(120, 1)]
    [InlineData(40, 3)]
    [InlineData(20, 50)]
    public void A_record_of_any_length_and_height_is_shown_whole_at_full_gain(double seconds, float gain)
    {
        var study = Samples.Study(seconds, gain);

        var report = EcgReport.Make(study);

        report.AssertTidy();
        var strips = seconds > 10 ? report.Pages.Skip(1) : report.Pages;
        var sheets = strips.SelectMany(page => page.Marks.OfType<Inset>()).Select(inset => inset.Drawing).ToList();
        var rhythm = sheets.Where(sheet => !sheet.Title.Contains("every recorded lead"));
        Assert.Equal(study.Beats.Count, rhythm.Sum(sheet => sheet.Marks.Count(mark => mark.Kind == "beat")));
        Assert.Equal(gain > 1, report.Text().Contains("Every lead in full"));
        Assert.Contains("10 mm/mV", report.Pages[0].Text());
        Assert.Equal(gain > 3, report.Text().Contains("Cut off beyond"));
    }

    [Fact]
    public void Eight_unnamed_channels_are_all_shown_in_full()
    {
        var waveform = Samples.Study().Waveform with { Montage = new(ChannelSet.None, ChannelSet.All) };

        var report = EcgReport.Make(new EcgStudy { Waveform = waveform });

        report.AssertTidy();
        Assert.All(Enumerable.Range(1, 8), channel => Assert.Contains($"ECG {channel}\n", report.Text()));
        Assert.Contains("Not analysed", report.Text());
    }

    [Fact]
    public void Of_many_findings_the_gravest_is_on_the_first_page_and_all_follow_with_reasons()
    {
        var study = Samples.Study() with
        {
            Findings =
            [
                .. Enumerable.Range(0, 30).Select(
                    i => new RecordFinding("1", $"F{i}.", $"why {i}.", i == 29 ? "critical" : "normal")),
            ],
        };

        var report = EcgReport.Make(study);

        report.AssertTidy();
        Assert.Matches("(?s)F29\\..*In full on a later page", report.Pages[0].Text());
        Assert.All(study.Findings, finding => Assert.Contains(finding.Reason, report.Text()));
    }

    [Fact]
    public void A_waveform_without_samples_is_refused()
    {
        var error = Assert.Throws<ArgumentException>(() => EcgReport.Make(Samples.Study(0)));

        Assert.Contains("must have samples", error.Message);
    }
}
