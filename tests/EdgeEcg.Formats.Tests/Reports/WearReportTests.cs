using System.Globalization;
using System.Xml.Linq;
using EdgeEcg.Formats.Charts;
using EdgeEcg.Formats.Reports;
using EdgeEcg.Formats.Status;

namespace EdgeEcg.Formats.Tests.Reports;

public sealed class WearReportTests
{
    [Fact]
    public void Totals_are_weighted_by_readable_time_and_a_day_without_a_summary_counts_as_not_worn()
    {
        var report = WearReport.Make(new WearPeriod
        {
            Summaries = [Samples.Day(3, readableHours: 8, bpm: 100), Samples.Day(0), Samples.Day(1, readableHours: 0)],
            Episodes = [Episode("pause", 0, 5) with { Urgent = true }, Episode("af", 1, 3600)],
            Records = [new(Samples.Start, "af", false, Samples.Reading), new(Samples.Start, "pause", true)],
            Strips = [Samples.Study(30) with { JudgedFrame = 5000 }],
        });

        report.AssertTidy();
        string[] expected =
        [
            "Worn\n72 h 0 min (75 %)", "Readable\n32 h 0 min (33.3 %)", "Mean rate\n70 /min", "Slowest 10 s\n50 /min",
            "Fastest 10 s\n130 /min", "AF burden\n6.3 %", "Longest pause\n5 s", "Ventricular\n320 (0.2 %)",
            "Held back\n6", "Urgent episodes\n1", "Pause, urgent\n5 s", "Corrected: atrial flutter",
            "09:00:10 +00:00 · Machine: Atrial fibrillation",
        ];
        Assert.All(expected, text => Assert.Contains(text, report.Text()));
    }

    [Theory]
    [InlineData(0, "No daily summary")]
    [InlineData(3, "None of the ECG could be read")]
    public void A_period_that_was_never_readable_does_not_look_healthy(int days, string warning)
    {
        var report = WearReport.Make(
            new WearPeriod { Summaries = [.. Enumerable.Range(0, days).Select(day => Samples.Day(day, 0))] });

        report.AssertTidy();
        Assert.Contains(warning, report.Text());
        Assert.Contains("AF burden\n–\nTime in AF\n–", report.Text());
        Assert.Contains("Ventricular\n–", report.Text());
        Assert.NotEmpty(report.ToBytes(ReportFormat.Pdf));
    }

    [Theory]
    [InlineData(214, true)]
    [InlineData(90, false)]
    public void An_episode_that_is_faster_than_any_ten_seconds_is_among_the_totals(int bpm, bool isShown)
    {
        var episode = Episode("vt", 0, 5) with { FastestBpm = bpm };

        var report = WearReport.Make(new WearPeriod { Summaries = [Samples.Day(0)], Episodes = [episode] });

        report.AssertTidy();
        Assert.Equal(isShown, report.Text().Contains($"Fastest episode\n{bpm} /min", StringComparison.Ordinal));
    }

    [Fact]
    public void Among_a_thousand_episodes_the_urgent_and_the_rare_are_listed_and_all_are_counted()
    {
        var report = WearReport.Make(new WearPeriod
        {
            Summaries = [Samples.Day(0)],
            Episodes =
            [
                .. Enumerable.Range(0, 998).Select(i => Episode("af", i, 600)),
                Episode("vt", 998, 4) with { Urgent = true, Reason = "the urgent one" },
                Episode("pause", 999, 3) with { Reason = $"{new string('W', 4000)} the rare one" },
            ],
        });

        report.AssertTidy();
        Assert.All(
            ["300 of 1000", "Atrial fibrillation\n998", "the urgent one", "rare one"],
            text => Assert.Contains(text, report.Text()));
    }

    [Fact]
    public void A_trend_stands_at_its_value_on_the_axis_and_breaks_where_nothing_was_readable()
    {
        var chart = XElement.Parse(new TrendCharts([Samples.Day(0, 12, bpm: 60), Samples.Day(1, bpm: 80)]).HeartRate());

        var lines = Marks(chart, "steps").Single().Attribute("d")!.Value.Split('M')[1..];
        var starts = lines.Select(line => line.Split(' ', 'H')[..2].Select(Number).ToArray()).ToList();
        var axes = Marks(chart, "unread").Single();
        var (left, width) = ((int)axes.Attribute("x")!, (int)axes.Attribute("width")!);
        Assert.Equal([[left, Level("60")], [left + (width / 2), Level("80")]], starts);
        Assert.EndsWith($"H{left + (width / 4)}", lines[0]);
        Assert.Equal(12 + 24, Marks(chart, "readable").Single().Attribute("d")!.Value.Count('z'));

        int Level(string tick) => Number(Marks(chart, "value").Single(label => label.Value == tick)
            .ElementsBeforeSelf().Last().Attribute("d")!.Value.Split(' ', 'H')[1]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(30)]
    [InlineData(20_000)]
    public void The_time_axis_has_a_few_labels_however_far_apart_the_days_are(int days)
    {
        var trends = new TrendCharts([Samples.Day(1 - days), Samples.Day(0)]);

        Assert.All(
            [trends.HeartRate(), trends.AfBurden(), trends.WearTime(), trends.Ectopy(), trends.Variability()],
            svg => Assert.InRange(Marks(XElement.Parse(svg), "time").Count(), 3, 13));
    }

    private static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    private static IEnumerable<XElement> Marks(XElement chart, string kind) =>
        chart.Elements().Where(mark => (string?)mark.Attribute("class") == kind);

    private static EpisodeAccount Episode(string kind, int minute, double seconds) => new()
    {
        Id = $"episode-{minute}",
        Kind = kind,
        Start = Samples.Start.AddMinutes(minute),
        Seconds = seconds,
        Reason = "as before",
    };
}
