using System.Globalization;
using System.Runtime.Intrinsics;
using System.Xml.Linq;
using EdgeEcg.Formats.Charts;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Tests.Charts;

public sealed class EcgChartTests
{
    private const double MarginMm = 10;

    [Theory]
    [InlineData(100)]
    [InlineData(360)]
    [InlineData(500)]
    [InlineData(1000)]
    public void A_wave_of_one_millivolt_at_four_seconds_stands_10_mm_high_100_mm_along(double rateHz)
    {
        var waveform = Waveform(10, t => Vector256.Create(250_000 + Wave(t - 4)), rateHz);

        var sheet = XElement.Parse(new EcgChart(waveform, [new((int)(4 * rateHz), 'V')]).Rhythm());

        var trace = Assert.Single(Strokes(sheet, "II"));
        var peak = trace.MinBy(point => point.Y);
        Assert.Equal("265mm", (string?)sheet.Attribute("width"));
        Assert.StartsWith("0 0 26500 ", (string?)sheet.Attribute("viewBox"));
        Assert.Equal(MarginMm + 100, peak.X, 0.1);
        Assert.Equal(10, trace.First(point => point.X > peak.X + 4).Y - peak.Y, 0.25);
        Assert.Equal((MarginMm + 100, "V"), Marks(sheet, "beat").Select(b => (Mm(b, "x"), b.Value)).Single());
        Assert.Contains("v-1000h500v1000", Marks(sheet, "calibration").Single().Attribute("d")!.Value);
    }

    [Fact]
    public void An_unclassified_beat_is_drawn_as_calmly_as_a_normal_one()
    {
        var chart = new EcgChart(Waveform(10, _ => default), [new(10, 'Q'), new(500, 'N'), new(1000, 'V')]);

        var colours = Marks(XElement.Parse(chart.Rhythm()), "beat").Select(b => b.Attribute("fill")!.Value).ToList();

        Assert.Equal(colours[1], colours[0]);
        Assert.NotEqual(colours[1], colours[2]);
    }

    [Fact]
    public void Each_of_the_twelve_leads_has_its_standard_place_its_own_time_and_its_own_height()
    {
        // One wave in each column's time, each a quarter taller than the last.
        var heights = Vector256.Create(1f, 0.4f, -0.5f, 0.6f, 0.7f, 0.8f, 0.9f, 1.1f);
        var waveform = Waveform(10, t => heights * Wave((t % 2.5) - 1) * (1 + ((int)(t / 2.5) / 4f)));
        string[] names = ["I", "aVR", "V1", "V4", "II", "aVL", "V2", "V5", "III", "aVF", "V3", "V6", "II"];
        double[] millivolts = [1, -0.7, -0.5, 0.8, 0.4, 0.8, 0.6, 0.9, -0.6, -0.1, 0.7, 1.1];

        var sheet = XElement.Parse(new EcgChart(waveform, []).TwelveLead());

        Assert.Equal(names, Marks(sheet, "lead").Select(label => label.Value));
        Assert.All(Enumerable.Range(0, 12), cell =>
        {
            var trace = Strokes(sheet, names[cell])[0];
            Assert.Equal(MarginMm + (62.5 * (cell % 4)), trace[0].X);
            Assert.Equal(10 * millivolts[cell] * (1 + (cell % 4 / 4.0)), trace[575].Y - trace[500].Y, 0.3);
        });
    }

    [Fact]
    public void Missing_samples_break_the_trace_in_every_lead_that_needs_them()
    {
        var waveform = Waveform(10, t => Vector256<float>.Zero.WithElement(0, t is >= 2 and < 3 ? float.NaN : 0));

        var sheet = XElement.Parse(new EcgChart(waveform, []).AllLeads());

        Assert.All(Leads.All, lead => Assert.Equal(
            lead.IsLimb() && lead != Lead.II ? [MarginMm, MarginMm + 75] : [MarginMm],
            Strokes(sheet, lead.Name()).Select(stroke => stroke[0].X)));
        Assert.Equal(
            Enumerable.Repeat((MarginMm + 50, 25.0), 5), Marks(sheet, "gap").Select(g => (Mm(g, "x"), Mm(g, "width"))));
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 10)]
    public void Mains_hum_is_drawn_only_when_the_filter_is_left_out(bool filtered, double peakToPeakMm)
    {
        var waveform = Waveform(10, t => Vector256.Create(300_000 + (500 * (float)Math.Cos(Math.Tau * 50 * t))));

        var trace = Strokes(XElement.Parse(new EcgChart(waveform, [], filtered).Rhythm()), "II")[0][2000..3000];

        Assert.Equal(peakToPeakMm, trace.Max(point => point.Y) - trace.Min(point => point.Y), 0.1);
    }

    [Fact]
    public void A_flickering_electrode_is_one_shaded_stretch_and_not_thousands()
    {
        var waveform = Waveform(10, t => Vector256.Create(Math.Round(t * 500) % 2 == 0 ? float.NaN : 0));

        Assert.Single(Marks(XElement.Parse(new EcgChart(waveform, []).Rhythm()), "gap"));
    }

    [Fact]
    public void The_rhythm_strip_takes_another_lead_when_II_is_off()
    {
        var waveform = Waveform(10, _ => Vector256<float>.Zero.WithElement(1, float.NaN));

        Assert.Equal("V1", Marks(XElement.Parse(new EcgChart(waveform, []).TwelveLead()), "lead").Last().Value);
    }

    [Fact]
    public void Leads_that_were_not_recorded_say_so_and_unnamed_channels_are_shown_in_full()
    {
        var waveform = Waveform(10, _ => default) with { Montage = new(ChannelSet.Of(1), ChannelSet.Of(0)) };

        var sheet = XElement.Parse(new EcgChart(waveform, []).TwelveLead());

        Assert.Equal(11, Marks(sheet, "absent").Count(mark => mark.Value == "not recorded"));
        Assert.Equal(
            ["II", "II", "ECG 1"], Marks(sheet, "trace").Select(trace => (string?)trace.Attribute("data-lead")));
        Assert.Equal(5000, Assert.Single(Strokes(sheet, "ECG 1")).Count);
    }

    [Theory]
    [InlineData(0.002)]
    [InlineData(4)]
    [InlineData(10)]
    [InlineData(34.5)]
    public void A_record_of_any_length_shows_every_lead_and_every_instant(double seconds)
    {
        var waveform = Waveform(seconds, t => Vector256.Create(Wave((t % 1) - 0.5)));
        var chart = new EcgChart(waveform, []);

        var sheet = XElement.Parse(chart.TwelveLead());

        Assert.All(Leads.All, lead => Assert.NotEmpty(Strokes(sheet, lead.Name())));
        Assert.Equal(seconds < 10, sheet.Value.Contains("simultaneous"));
        Assert.Equal(waveform.Frames.Length, Strokes(XElement.Parse(chart.Rhythm()), "II").Sum(stroke => stroke.Count));
    }

    [Theory]
    [InlineData(4, false)]
    [InlineData(-4, false)]
    [InlineData(900, true)]
    public void Tall_waves_get_room_and_what_is_cut_off_is_said(float millivolts, bool cutOff)
    {
        var waveform = Waveform(10, t => Vector256.Create(millivolts * Wave(t - 5)));

        var sheet = XElement.Parse(new EcgChart(waveform, []).AllLeads());

        var rows = Leads.All.Select(lead => Strokes(sheet, lead.Name())[0].ConvertAll(point => point.Y)).ToList();
        Assert.True(rows[0].Min() >= 0);
        Assert.All(rows.Zip(rows.Skip(1)), pair => Assert.True(pair.First.Max() <= pair.Second.Min()));
        Assert.Equal(cutOff, sheet.Value.Contains("Cut off"));
    }

    [Fact]
    public void Shading_lies_behind_the_traces_at_its_own_time_and_only_on_sheets_that_reach_it()
    {
        var map = new byte[250];
        (map[100], map[101], map[200]) = (255, 255, 20);
        var chart = new EcgChart(Waveform(20, _ => default), []) { Shading = new Shading(10, map, "a pause") };

        var sheet = XElement.Parse(chart.TwelveLead(10));

        // From 3.98 to 4.06 s, in the second column and the rhythm strip. The faint point is left out.
        var shade = Assert.Single(Marks(sheet, "shade"));
        var bands = shade.Attribute("d")!.Value.Split('z', StringSplitOptions.RemoveEmptyEntries);
        Assert.Equal(4, bands.Length);
        Assert.All(bands, band => Assert.Matches("^M10950 [0-9]+H11150v", band));
        Assert.All(Marks(sheet, "trace").Concat(Marks(sheet, "grid")), line => Assert.True(shade.IsBefore(line)));
        Assert.Contains("a pause", sheet.Value);
        Assert.DoesNotMatch("\"shade\"|a pause", chart.TwelveLead(0));
    }

    [Theory]
    [InlineData(PaperSpeed.Standard, 25, "v-1000h500v1000")]
    [InlineData(PaperSpeed.Fast, 50, "v-1000h1000v1000")]
    internal void Calipers_read_time_and_voltage_from_the_sheets_own_data(PaperSpeed speed, int mmPerS, string pulse)
    {
        var chart = new EcgChart(Waveform(20, t => Vector256.Create(Wave(t - 16))), [], false) { Speed = speed };

        var sheet = XElement.Parse(chart.TwelveLead(10));

        var v2 = Marks(sheet, "trace").Single(trace => (string?)trace.Attribute("data-lead") == "V2");
        var peak = Strokes(sheet, "V2")[0].MinBy(point => point.Y);
        Assert.Equal(mmPerS, Mm(sheet, "data-units-per-s"));
        Assert.Equal(16, (double)v2.Attribute("data-start-s")! + ((peak.X - Mm(v2, "data-left")) / mmPerS), 0.002);
        Assert.Equal(1, (Mm(v2, "data-baseline") - peak.Y) / Mm(sheet, "data-units-per-mv"), 0.002);
        Assert.All(Marks(sheet, "calibration"), mark => Assert.Contains(pulse, mark.Attribute("d")!.Value));
        Assert.Contains($"{mmPerS} mm/s", sheet.Value);
    }

    [Theory]
    [InlineData(360, PaperSpeed.Standard)]
    [InlineData(500, PaperSpeed.Fast)]
    [InlineData(1000, PaperSpeed.Standard)]
    internal void Median_beats_are_marked_where_their_waves_start_and_end(double rateHz, PaperSpeed speed)
    {
        var (waveform, beats) = SampleEcg.Sinus(20, rateHz);

        var sheet = XElement.Parse(new EcgChart(waveform, beats) { Speed = speed }.MedianBeats(10)!);

        var peak = Strokes(sheet, "I")[0].MinBy(point => point.Y);
        var edgesMs = Marks(sheet, "edge").Take(5)
            .Select(edge => double.Parse(edge.Attribute("d")!.Value.Split('M', ' ')[1], CultureInfo.InvariantCulture))
            .Select(x => ((x / 100) - peak.X) / (int)speed * 1000);
        Assert.Equal(12 * 5, Marks(sheet, "edge").Count());
        Assert.Equal([-200, -100, -45, 45, 360], edgesMs, (a, b) => Math.Abs(a - b) <= 20);
    }

    [Fact]
    public void A_flat_line_has_no_median_beat()
    {
        var (waveform, beats) = SampleEcg.Sinus(10);

        Assert.Null(new EcgChart(Waveform(10, _ => default), beats).MedianBeats());
        Assert.Null(new EcgChart(Waveform(0.002, _ => default), [new(0, 'N')]).MedianBeats());
        Assert.Null(new EcgChart(waveform, []).MedianBeats());
    }

    /// <summary>A bell of 1 mV, about as wide as a QRS, in µV.</summary>
    private static float Wave(double seconds) => (float)(1000 * Math.Exp(-Math.Pow(seconds / 0.025, 2)));

    private static RecordWaveform Waveform(
        double seconds, Func<double, Vector256<float>> at, double rateHz = 500) => new(
            rateHz,
            Montage.TwelveLead,
            [.. Enumerable.Range(0, (int)Math.Round(seconds * rateHz)).Select(i => new Frame(at(i / rateHz)))]);

    private static IEnumerable<XElement> Marks(XElement sheet, string kind) =>
        sheet.Elements().Where(mark => (string?)mark.Attribute("class") == kind);

    private static double Mm(XElement mark, string attribute) => (double)mark.Attribute(attribute)! / 100;

    /// <summary>Each unbroken stretch of a lead, with a point in mm for each sample.</summary>
    private static List<List<(double X, double Y)>> Strokes(XElement sheet, string lead) =>
    [
        .. Marks(sheet, "trace")
            .Where(trace => (string?)trace.Attribute("data-lead") == lead)
            .SelectMany(trace => trace.Attribute("d")!.Value.Split('M', StringSplitOptions.RemoveEmptyEntries))
            .Select(stroke =>
            {
                var (x, y) = (0, 0);
                return stroke.Split(' ', 'l').Select(number => int.Parse(number, CultureInfo.InvariantCulture)).Chunk(2)
                    .Select(step => ((x += step[0]) / 100.0, (y += step[1]) / 100.0)).ToList()[1..];
            }),
    ];
}
