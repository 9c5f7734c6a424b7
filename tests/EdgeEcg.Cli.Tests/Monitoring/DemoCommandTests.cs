using System.CommandLine;
using System.IO.Compression;
using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using EdgeEcg.Cli.Commands;
using EdgeEcg.Cli.Demo;
using EdgeEcg.Cli.Tests.Training;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace EdgeEcg.Cli.Tests.Monitoring;

/// <summary>The whole product in one process: a wearer, the monitor, the clinic and its readers.</summary>
public sealed partial class DemoCommandTests(DemoCommandTests.RunningDemo demo)
    : IClassFixture<DemoCommandTests.RunningDemo>
{
    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Normal_windows_stay_an_episode_arrives_and_every_patient_has_records_with_a_second_opinion()
    {
        var worklist = await demo.ReadAsync("/");
        var listed = worklist + await demo.ReadAsync("/worklist/signed");
        var record = await demo.ReadAsync(demo.LiveRecord);
        while (record.Contains("In the queue"))
        {
            await Task.Delay(200, Cancellation);
            record = await demo.ReadAsync(demo.LiveRecord);
        }

        Assert.Matches("(?s)(normal[^\n]*stays on the device.*){2}flagged af.*arrived", demo.Opening);
        Assert.DoesNotContain("edge-ecg: ", demo.Opening);
        Assert.All(DemoPatient.All, patient => Assert.Contains(patient.Name, listed));
        Assert.Contains("urgent) Worklist", worklist);
        Assert.Contains("合成患者", await demo.ReadAsync("/alerts"));
        Assert.Matches(@"(?s)Atrial fibrillation</th>(\s*<td>yes</td>){2}", record);
        Assert.All(["Previous ECG", "data-edge=\"qrs-onset\""], words => Assert.Contains(words, record));
    }

    [Fact]
    public async Task A_physician_signs_in_and_signs_and_the_reply_shows_on_the_patients_own_page()
    {
        const string Reply = "请今天来 <b>clinic</b>";
        await using var browser = await Browser.OpenAsync();
        var (desk, phone) = (await browser.NewPageAsync(), await browser.NewPageAsync(Browser.PhoneWidth));
        await phone.GotoAsync(demo.PatientPage);
        await desk.GotoAsync(demo.Clinic + "sign-in");
        await desk.Locator("input[name=name]").FillAsync("Demo physician");
        await desk.Locator("input[type=password]").FillAsync(demo.Password);
        await desk.Keyboard.PressAsync("Enter");

        await desk.Locator($"a[href='{demo.LiveRecord}']").ClickAsync();
        await desk.GetByRole(AriaRole.Radio, new() { Name = "Confirm" }).CheckAsync();
        await Expect(desk.Locator("#claim")).ToContainTextAsync("Claimed by you");
        await desk.GetByLabel("Reply, for the patient").FillAsync(Reply);
        await desk.GetByRole(AriaRole.Button, new() { Name = "Sign", Exact = true }).ClickAsync();

        await Expect(phone.Locator("#messages")).ToContainTextAsync(Reply);
        await Expect(desk.Locator("#claim")).ToContainTextAsync("The device fetched the reply");
        await Browser.AssertAccessibleAsync(phone);
        var timeline = await desk.Locator(".who a").GetAttributeAsync("href");
        await desk.SetViewportSizeAsync(Browser.PhoneWidth, 800);
        foreach (var path in new[] { demo.LiveRecord, timeline!, "/", "/worklist/signed", "/agreement" })
        {
            await desk.GotoAsync(demo.Clinic + path[1..]);
            await Browser.AssertAccessibleAsync(desk);
            Assert.Equal(Browser.PhoneWidth, await desk.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        }
    }

    [Fact]
    public async Task The_export_of_signed_readings_is_read_by_export_inputs_and_evaluate()
    {
        using var folder = new TempFolder();
        var rows = await ExportAsync(folder["set"]);

        var export = await Bench.RunAsync(
            "export-inputs", folder["set"], "--out", folder["out"], "--input", "waveform");
        var scored = await Bench.RunAsync("evaluate", "rules", folder["set"], "--json");

        Assert.Equal((0, "", 0), (export.Exit, export.Error, scored.Exit));
        var labels = await File.ReadAllLinesAsync(folder["out/records.csv"], Cancellation);
        Assert.Equal(rows.Length, labels.Length);
        Assert.Contains(labels, row => Regex.IsMatch(row, ",abnormal,.*164909002.*CD"));
        Assert.Contains(labels, row => Regex.IsMatch(row, ",normal,.*426783006.*NORM"));
    }

    [Fact]
    public async Task A_model_is_trained_on_the_export_by_the_usual_command()
    {
        using var folder = new TempFolder();
        var rows = await ExportAsync(folder["ptbxl"]);

        // Five patients cannot fill the splits, so each record stands in both.
        List<string> both = [rows[0]];
        foreach (var split in new[] { "train", "validation" })
        {
            Directory.CreateSymbolicLink(folder[$"ptbxl/{split}"], folder["ptbxl/records"]);
            both.AddRange(rows[1..].Select(row => Regex.Replace(row, "^records(.*?),[a-z]+", $"{split}$1,{split}")));
        }

        await File.WriteAllLinesAsync(folder["ptbxl/truth.csv"], both, Cancellation);
        await Trainer.RunAsync("lead-cnn", folder[""]);

        Assert.Equal(rows.Length - 1, File.ReadAllLines(folder["work/lead-cnn.scores.csv"]).Length);
    }

    [Fact]
    public async Task With_a_duration_it_stops_by_itself_and_leaves_nothing()
    {
        var before = Folders();

        var run = await Bench.RunAsync("demo", "--duration", "0.2");

        Assert.Equal((0, ""), (run.Exit, run.Error));
        Assert.Contains("0 records flagged", run.Output);
        Assert.Empty(Folders().Except(before));

        static string[] Folders() => Directory.GetDirectories(Path.GetTempPath(), "edge-ecg-demo-*");
    }

    private async Task<string[]> ExportAsync(string folder)
    {
        var zip = await demo.Physician.GetByteArrayAsync("/agreement?handler=Export", Cancellation);
        await ZipFile.ExtractToDirectoryAsync(new MemoryStream(zip), folder, Cancellation);
        return await File.ReadAllLinesAsync(Path.Combine(folder, "truth.csv"), Cancellation);
    }

    /// <summary>A demo whose patients' past, and the live wearer's first record, have arrived.</summary>
    public sealed partial class RunningDemo : TextWriter, IAsyncLifetime
    {
        private readonly CancellationTokenSource _stop = new();
        private readonly TaskCompletionSource _ready = new(TaskCreationOptions.RunContinuationsAsynchronously);
        private Task<int> _running = null!;

        public override Encoding Encoding => Encoding.UTF8;

        /// <summary>What it printed until then. Later, other tests may starve it.</summary>
        public string Opening { get; private set; } = "";

        public HttpClient Physician { get; } = new(new SocketsHttpHandler { UseProxy = false });

        public string Password { get; } = Guid.NewGuid().ToString();

        public Uri Clinic => new(Links[0], "/");

        public string PatientPage => Links[2].AbsoluteUri;

        public string LiveRecord => Links[3].AbsolutePath;

        private Uri[] Links => [.. Link().Matches(Opening).Select(match => new Uri(match.Value))];

        public async ValueTask InitializeAsync()
        {
            var console = new InvocationConfiguration { Output = this, Error = this };
            _running = DemoCommand.RunAsync(console, seconds: null, speed: 8, _stop.Token);
            await await Task.WhenAny(_ready.Task, _running).WaitAsync(TimeSpan.FromMinutes(5));
            Physician.BaseAddress = Clinic;
            var token = Token().Match(await Physician.GetStringAsync(Links[0])).Groups[1].Value;
            using var form = new FormUrlEncodedContent(
                [new("__RequestVerificationToken", token), new("password", Password), new("again", Password)]);
            (await Physician.PostAsync("/account", form)).EnsureSuccessStatusCode();
        }

        public async Task<string> ReadAsync(string path) => WebUtility.HtmlDecode(await Physician.GetStringAsync(path));

        public override void WriteLine(string? value)
        {
            Opening += _ready.Task.IsCompleted ? "" : value + "\n";
            if (Opening.Contains("arrived at the clinic") && Opening.Contains("has the past"))
            {
                _ready.TrySetResult();
            }
        }

        public override async ValueTask DisposeAsync()
        {
            await _stop.CancelAsync();
            Assert.Equal(0, await _running);
            Physician.Dispose();
            _stop.Dispose();
            await base.DisposeAsync();
        }

        [GeneratedRegex(@"http://127\.0\.0\.1:\S+")]
        private static partial Regex Link();

        [GeneratedRegex("__RequestVerificationToken\"[^>]* value=\"([^\"]+)")]
        private static partial Regex Token();
    }
}
