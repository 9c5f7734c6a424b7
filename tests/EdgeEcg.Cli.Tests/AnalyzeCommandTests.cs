using System.Text.Json.Nodes;
using EdgeEcg.Cli.Evaluation;
using EdgeEcg.Cli.Tests.Monitoring;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Formats.Wfdb;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Tests;

public sealed class AnalyzeCommandTests : IDisposable
{
    private readonly Bench _bench = new();

    public void Dispose() => _bench.Dispose();

    [Theory]
    [InlineData(100)]
    [InlineData(257)]
    [InlineData(2000)]
    public async Task A_healthy_heart_is_normal_at_any_rate_and_has_every_field_of_the_contract(double rateHz)
    {
        var line = await AnalyzeAsync(_bench.Record(rateHz, Leads.All, Bench.Sinus));

        Assert.Equal(
            ("ecg", "normal", false), ((string?)line["record"], (string?)line["verdict"], (bool?)line["retake"]));
        Assert.InRange((double)line["p_abnormal"]!, 0, 0.3);
        Assert.InRange((int)line["heart_rate"]!, 68, 72);
        Assert.All(
            ["pr_ms", "qrs_ms", "qt_ms", "qtc_ms", "qrs_axis"], field => Assert.InRange((int)line[field]!, 20, 450));
        Assert.Contains("426783006", line["findings"]!.AsArray().Select(finding => (string?)finding!["code"]));
        Assert.Equal(
            Challenge.Classes.Concat(PtbXl.Groups).Order(), line["scores"]!.AsObject().Select(s => s.Key).Order());
    }

    [Theory]
    [InlineData("limbs", true)]
    [InlineData("torso", false)]
    public async Task An_axis_just_right_of_vertical_is_a_deviation_only_from_the_limbs(string placement, bool stated)
    {
        var line = await AnalyzeAsync(
            _bench.Record(Bench.Sinus with { AxisDeg = 98 }), "--model", "rules", "--placement", placement);

        Assert.Equal(stated, line["findings"]!.AsArray().Any(finding => (string?)finding!["code"] == "47665007"));
    }

    [Theory]
    [InlineData("edge")]
    [InlineData("rules")]
    public async Task Fibrillation_is_abnormal_with_its_reason_and_no_PR(string model)
    {
        var line = await AnalyzeAsync(_bench.Record(Bench.Fibrillation), "--model", model);

        Assert.Equal("abnormal", (string?)line["verdict"]);
        Assert.Null(line["pr_ms"]);
        Assert.Contains(
            "RR", (string?)line["findings"]!.AsArray().Single(f => (string?)f!["code"] == "164889003")!["reason"]);
        Assert.StartsWith(model, (string?)line["model"]);
    }

    [Fact]
    public async Task A_long_recording_gets_the_verdict_of_its_worst_window()
    {
        var line = await AnalyzeAsync(_bench.Record(Bench.Sinus, Bench.Sinus, Bench.Fibrillation));

        Assert.Equal(("abnormal", 20.0), ((string?)line["verdict"], (double)line["start_s"]!));
        Assert.Equal("""{"normal":2,"abnormal":1,"unreadable":0}""", line["windows"]!.ToJsonString());
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(2, 1)]
    [InlineData(10, 0)]
    public async Task An_empty_short_or_flat_recording_is_unreadable_and_never_normal(double seconds, double gain)
    {
        var header = _bench.Record(Bench.Sinus with { Gain = gain, Noise = Noise.None });
        File.WriteAllText(header, File.ReadAllText(header).Replace(" 500 5000", " 500", StringComparison.Ordinal));
        File.WriteAllBytes(_bench["ecg.dat"], File.ReadAllBytes(_bench["ecg.dat"])[..(int)(seconds * 500 * 24)]);

        var line = await AnalyzeAsync(header);

        Assert.Equal(("unreadable", true), ((string?)line["verdict"], (bool?)line["retake"]));
        Assert.Null(line["p_abnormal"]);
        Assert.NotEmpty(line["reasons"]!.AsArray());
    }

    [Fact]
    public async Task A_bad_file_is_named_and_the_rest_is_still_done()
    {
        var good = _bench.Record(Bench.Sinus);
        File.WriteAllText(_bench["bad.hea"], "not a header");

        var printed = await Bench.RunAsync("analyze", Path.GetDirectoryName(good)!, _bench["absent.hea"], "--json");

        Assert.Equal(1, printed.Exit);
        Assert.Equal(
            [("bad", true), ("ecg", false), ("absent", true)],
            printed.Lines.Select(line => ((string)line["record"]!, line["error"] is not null)));
    }

    [Fact]
    public async Task Without_its_model_the_rules_judge_and_it_says_so()
    {
        var printed = await Bench.RunAsync("analyze", _bench.Record(Bench.Fibrillation), "--model", _bench["absent"]);

        Assert.Equal(0, printed.Exit);
        Assert.StartsWith("ecg: abnormal", printed.Output);
        Assert.Contains("The rules judge alone", printed.Error);
    }

    [Theory]
    [InlineData("default", "normal")]
    [InlineData("jin-dong", "abnormal")]
    public async Task Only_the_published_rules_flag_a_resting_rate_of_55(string rules, string verdict) =>
        Assert.Equal(verdict,
            (string?)(await AnalyzeAsync(_bench.Record(Bench.Sinus with { Bpm = 55 }), "--rules", rules))["verdict"]);

    [Fact]
    public async Task Detect_writes_the_beats_on_the_recordings_own_clock()
    {
        var header = _bench.Record(360, [Lead.II], Bench.Sinus);

        Assert.Equal(0, (await Bench.RunAsync("detect", header, "--out", _bench["out"])).Exit);

        var truth = new SyntheticHeart([Bench.Sinus], 360).Beats.Where(beat => beat.TimeS < 10).ToList();
        var found = WfdbAnnotations.Read(_bench["out/ecg.qrs"]);
        Assert.Equal(truth.Count, found.Count);
        Assert.All(truth.Zip(found), pair => Assert.Equal(pair.First.TimeS, pair.Second.Sample / 360.0, 0.02));
    }

    [Fact]
    public async Task Detect_declares_the_rate_of_an_ecg_with_several_samples_a_frame()
    {
        var header = _bench.Record(1000, [Lead.II], Bench.Sinus);
        await Bench.RunAsync("detect", header, "--out", _bench["plain"]);
        var lines = File.ReadAllLines(header);
        File.WriteAllLines(header, ["ecg 1 250 2500", lines[1].Replace(".dat 16", ".dat 16x4")]);

        Assert.Equal(0, (await Bench.RunAsync("detect", header, "--out", _bench["framed"])).Exit);

        var found = WfdbAnnotations.Read(_bench["framed/ecg.qrs"]);
        Assert.Equal([new(0, '"', "## time resolution: 1000"), new WfdbAnnotation(0, ' ')], found.Take(2));
        Assert.Equal(WfdbAnnotations.Read(_bench["plain/ecg.qrs"]), found.Skip(2));
    }

    [Theory]
    [InlineData]
    [InlineData("analyse")]
    [InlineData("analyze")]
    [InlineData("analyze", "a.hea", "--jsno")]
    [InlineData("analyze", "a.hea", "--rules", "mine")]
    [InlineData("detect", "a.hea")]
    [InlineData("detect", "a.hea", "--out", "o", "--channel", "-1")]
    [InlineData("detect", "a.hea", "--out", "o", "--channel")]
    [InlineData("detect", "a.hea", "--out", "o", "--detector", "mine")]
    [InlineData("evaluate")]
    public async Task Wrong_usage_is_exit_2_with_nothing_on_standard_output(params string[] args)
    {
        var printed = await Bench.RunAsync(args);

        Assert.Equal((2, ""), (printed.Exit, printed.Output));
        Assert.StartsWith("edge-ecg: ", printed.Error);
    }

    private static async Task<JsonNode> AnalyzeAsync(params string[] args)
    {
        var printed = await Bench.RunAsync(["analyze", .. args, "--json"]);
        Assert.Equal((0, ""), (printed.Exit, printed.Error));
        return Assert.Single(printed.Lines);
    }
}
