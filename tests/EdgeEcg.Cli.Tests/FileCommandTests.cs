using System.Diagnostics;
using EdgeEcg.Cli.Tests.Monitoring;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Tests;

/// <summary><c>convert</c>, <c>report</c> and <c>analyze --csv</c>.</summary>
public sealed class FileCommandTests : IDisposable
{
    private readonly Bench _bench = new();

    public void Dispose() => _bench.Dispose();

    [Theory]
    [InlineData("心电 图.hea")]
    [InlineData("ecg.EDF")]
    [InlineData("ecg.csv")]
    [InlineData("ecg.dcm")]
    [InlineData("ecg.xml")]
    public async Task The_same_ecg_gives_the_same_result_in_every_form(string name)
    {
        var (header, converted) = (_bench.Record(Bench.Fibrillation), _bench[$"new/{name}"]);

        var run = await Bench.RunAsync("convert", header, converted);

        var results = (await Bench.RunAsync("analyze", header, _bench["new"], "--json")).Lines;
        results.ForEach(line => line.AsObject().Remove("record"));
        Assert.Equal((0, "", 2), (run.Exit, run.Error, results.Count));
        Assert.Equal(results[0].ToJsonString(), results[1].ToJsonString());
    }

    [Theory]
    [InlineData("ecg.hea")]
    [InlineData("link/ecg.hea")]
    public async Task An_output_that_would_replace_a_part_of_the_input_is_refused(string output)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Making links needs a privilege on Windows.");
        File.Move(_bench.Record(Bench.Sinus), _bench["other.hea"]);
        Directory.CreateSymbolicLink(_bench["link"], _bench[""]);
        var samples = File.ReadAllBytes(_bench["ecg.dat"]);

        var run = await Bench.RunAsync("convert", _bench["other.hea"], _bench[output]);

        Assert.Equal(1, run.Exit);
        Assert.Contains("ecg.dat is a part of the input", run.Error);
        Assert.Equal(samples, File.ReadAllBytes(_bench["ecg.dat"]));
    }

    [Fact]
    public async Task A_write_that_fails_leaves_the_older_file_and_no_half_one()
    {
        File.WriteAllText(_bench["long.hea"], "long 1 500\nlong.dat 80");
        File.WriteAllBytes(_bench["long.dat"], new byte[300_001]);
        Directory.CreateDirectory(_bench["out"]);
        File.WriteAllText(_bench["out/long.json"], "older");

        var run = await Bench.RunAsync("convert", _bench["long.hea"], _bench["out/long.json"]);

        Assert.Equal((1, "older"), (run.Exit, File.ReadAllText(Assert.Single(Directory.GetFiles(_bench["out"])))));
        Assert.Contains("300000 samples", run.Error);
    }

    [Theory]
    [InlineData("convert", "a.edf")]
    [InlineData("convert", "a.hea")]
    [InlineData("report", "--out", "a.svg")]
    [InlineData("detect", "--out", "")]
    public async Task An_output_too_large_for_its_file_system_is_said_to_be_and_leaves_nothing(params string[] words)
    {
        var run = await Bench.RunCrampedAsync(
            0, [words[0], _bench.Record(Bench.Sinus), .. words[1..^1], _bench[$"out/{words[^1]}"]]);

        Assert.Equal((1, 0), (run.Exit, Directory.GetFiles(_bench["out"]).Length));
        Assert.Matches(@"^edge-ecg: \S+ [a-z ]+ written: The file is too large for its file system.\s*$", run.Error);
    }

    [Theory]
    [InlineData(10)]
    [InlineData(70)]
    public async Task A_report_carries_the_warnings_about_its_file(int seconds)
    {
        File.WriteAllText(_bench["bare.hea"], "bare 1 250\nbare.dat 16");
        File.WriteAllBytes(_bench["bare.dat"], new byte[seconds * 250 * sizeof(short)]);

        await Bench.RunAsync("report", _bench["bare.hea"], "--out", _bench["a.svg"]);

        Assert.Contains("bare.hea: it gives no gain", File.ReadAllText(_bench["a.svg"]));
    }

    [Fact]
    public async Task An_output_may_have_the_longest_name_that_file_systems_allow()
    {
        var path = _bench[$"{new string('x', 251)}.edf"];

        var run = await Bench.RunAsync("convert", _bench.Record(Bench.Sinus), path);

        Assert.Equal((0, true), (run.Exit, File.Exists(path)));
    }

    [Theory]
    [InlineData("convert", "a.hea", "a.docx")]
    [InlineData("report", "a.hea", "--out", "a.docx")]
    [InlineData("analyze", "a.hea", "--csv", "--json")]
    [InlineData("analyze", "a.hea", "--rate", "5")]
    [InlineData("detect", "a.hea", "--out", "beats", "--unit", "kg")]
    public async Task Wrong_usage_is_exit_2(params string[] args) => Assert.Equal(2, (await Bench.RunAsync(args)).Exit);

    [Fact]
    public async Task Biosig_reads_our_edf_with_the_same_samples()
    {
        Assert.SkipUnless(File.Exists("/usr/bin/save2gdf"), "Needs biosig-tools.");
        await Bench.RunAsync(
            "convert", _bench.Record(360, [Lead.II], Bench.Sinus with { DurationS = 2.5 }), _bench["a.edf"]);

        using var biosig = Process.Start(
            new ProcessStartInfo(
                "/usr/bin/save2gdf", ["-CSV", _bench["a.edf"], _bench["a.csv"]])
            { RedirectStandardOutput = true })!;
        await biosig.WaitForExitAsync(TestContext.Current.CancellationToken);

        var (bytes, lines) = (File.ReadAllBytes(_bench["ecg.dat"]), File.ReadAllLines(_bench["a.csv"]));
        Assert.Contains("ECG II", lines[0]);
        Assert.Equal(bytes.Chunk(2).Select(pair => $"{BitConverter.ToInt16(pair)}"), lines[1..]);
    }

    [Theory]
    [InlineData("a.pdf", "%PDF")]
    [InlineData("a.PNG", "PNG")]
    [InlineData("a.svg", "trial fibrillation")]
    public async Task A_resting_ecg_gets_its_page(string name, string holds)
    {
        var run = await Bench.RunAsync("report", _bench.Record(Bench.Fibrillation), "--out", _bench[name]);

        Assert.Equal((0, ""), (run.Exit, run.Error));
        Assert.Contains(holds, File.ReadAllText(_bench[name]));
    }

    [Fact]
    public async Task A_long_recording_gets_a_summary_with_its_episodes()
    {
        var header = _bench.Record(
            250, [Lead.II, Lead.V1], Bench.LastingFibrillation, Bench.Sinus, new(
                Rhythm.VentricularTachycardia, 12), Bench.Sinus);

        await Bench.RunAsync("report", header, "--out", _bench["a.svg"]);

        var page = File.ReadAllText(_bench["a.svg"]);
        Assert.All(["AF burden", "trial fibrillation", "entricular tachycardia", "ecg.hea"], text =>
            Assert.Contains(text, page));
        Assert.All(["1970-", "eld back"], text => Assert.DoesNotContain(text, page));
    }

    [Fact]
    public async Task The_table_has_a_row_for_each_file_in_which_no_name_is_a_formula()
    {
        File.Move(_bench.Record(Bench.Sinus with { AxisDeg = -10 }), _bench["=1+1,\"a\".hea"]);
        File.WriteAllText(_bench["@broken.edf"], "broken");

        var run = await Bench.RunAsync("analyze", _bench[""], "--csv");

        var rows = run.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.Equal((1, 3), (run.Exit, rows.Length));
        Assert.StartsWith("record,verdict,p_abnormal,retake,heart_rate,", rows[0]);
        Assert.Matches("""^"'=1\+1,""a"{3},"\w+",[\d.]+,false,\d+,(\d+,){4}-\d+,""", rows[1]);
        Assert.Matches("""^"'@broken",{17}"[^"]+","'@broken.edf: """, rows[2]);
    }
}
