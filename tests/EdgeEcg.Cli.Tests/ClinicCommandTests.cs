using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Reflection;
using System.Runtime.Loader;
using System.Text.Json.Nodes;
using System.Threading.Channels;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Tests;

public sealed class ClinicCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    private string State => _folder["state"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_new_user_serves_adds_devices_gets_a_record_and_signs_in()
    {
        var early = await RunAsync("add-device", "before", "--state", State);
        Assert.Matches(@"\Aecg_[\w-]{43}\r?\n\z", early.Output);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(Cancellation);
        using var log = new Lines();
        var serving = Program.RunAsync(
            ["clinic", "serve", "--state", State, "--urls", "http://127.0.0.1:0"], TextWriter.Null, log, stop.Token);
        var address = new Uri((await log.NextAsync()).Split(' ')[^1]);
        Assert.Contains("add-staff", await log.NextAsync());
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = address };

        var late = await RunAsync("add-device", "during", "--state", State);
        foreach (var (id, token) in new[] { ("record-1", early.Output), ("record-2", late.Output) })
        {
            using var upload = new HttpRequestMessage(HttpMethod.Post, "/api/v1/records")
            {
                Headers = { Authorization = new("Bearer", token.Trim()) },
                Content = new ByteArrayContent(Record(id)),
            };
            Assert.Equal(HttpStatusCode.Created, (await client.SendAsync(upload, Cancellation)).StatusCode);
            Assert.Contains($"Urgent record {id} arrived", await log.NextAsync());
        }

        var link = await RunAsync("add-staff", "Dr Ōno", "--state", State);
        Assert.Contains("/records/record-2", await client.GetStringAsync(link.Output.Trim(), Cancellation));
        await stop.CancelAsync();
        Assert.Equal(ExitCode.Done, await serving);

        var listed = (await RunAsync("records", "--state", State, "--json")).Output.Trim().Split('\n');
        Assert.Equal(
            ["record-2 during urgent", "record-1 before urgent"],
            listed.Select(line => JsonNode.Parse(line)!).Select(r => $"{r["id"]} {r["device"]} {r["urgency"]}"));
        Assert.Contains("asystole    before: no beat", (await RunAsync("records", "--state", State)).Output);
    }

    [Theory]
    [InlineData(ExitCode.WrongUsage, "loopback only", "serve", "--urls", "http://0.0.0.0:5080")]
    [InlineData(ExitCode.WrongUsage, "needs a certificate", "serve", "--urls", "https://127.0.0.1:0")]
    [InlineData(ExitCode.WrongUsage, "no https URL", "serve", "--certificate", "cert.pem")]
    [InlineData(ExitCode.WrongUsage, "A name needs", "add-device", " ")]
    [InlineData(ExitCode.WrongUsage, "A name needs", "add-staff", "two\nlines")]
    [InlineData(ExitCode.WrongUsage, "Unknown option", "add-device", "--json")]
    [InlineData(ExitCode.WrongUsage, "loopback only", "add-staff", "A", "--url", "http://clinic.example")]
    [InlineData(ExitCode.Failed, "no clinic in", "records")]
    [InlineData(ExitCode.Failed, "no clinic in", "sign-in-link", "A")]
    public async Task A_mistake_is_named_and_leaves_no_folder_behind(int exit, string cause, params string[] args)
    {
        await AssertRefusedAsync(exit, cause, [.. args, "--state", State]);

        Assert.False(Directory.Exists(State));
    }

    [Fact]
    public async Task A_taken_name_is_refused_with_the_way_to_go_on()
    {
        await RunAsync("add-device", "pi", "--state", State);
        await RunAsync("add-staff", "Ann", "--state", State);

        await AssertRefusedAsync(ExitCode.Failed, "--replace-token", "add-device", "pi", "--state", State);
        await AssertRefusedAsync(ExitCode.Failed, "sign-in-link", "add-staff", "ANN", "--state", State);
        Assert.StartsWith("ecg_", (await RunAsync("add-device", "pi", "--replace-token", "--state", State)).Output);
        Assert.StartsWith(
            "https://clinic.example/sign-in?token=",
            (await RunAsync("sign-in-link", "ann", "--url", "https://clinic.example", "--state", State)).Output);
        Assert.Equal(ExitCode.Done, (await RunAsync("remove-staff", "Ann", "--state", State)).Exit);
        await AssertRefusedAsync(ExitCode.Failed, "no member of staff named", "sign-in-link", "Ann", "--state", State);
    }

    [Fact]
    public async Task A_port_in_use_is_a_plain_message()
    {
        using var other = new TcpListener(IPAddress.Loopback, 0);
        other.Start();

        await AssertRefusedAsync(
            ExitCode.Failed, "port is in use", "serve", "--state", State, "--urls", $"http://{other.LocalEndpoint}");
    }

    [Fact]
    public async Task A_state_folder_that_is_a_file_or_is_damaged_is_a_plain_message_and_is_left_as_it_was()
    {
        var (file, words) = (_folder["clinic.db"], "This is no database, though it has the name of one.");
        await File.WriteAllTextAsync(file, words, Cancellation);

        await AssertRefusedAsync(ExitCode.Failed, "is a file", "serve", "--state", file);
        await AssertRefusedAsync(ExitCode.Failed, "cannot hold", "add-device", "pi", "--state", $"{file}/x");
        await AssertRefusedAsync(ExitCode.Failed, "not a database", "records", "--state", _folder.Path);
        Assert.Equal(words, await File.ReadAllTextAsync(file, Cancellation));
    }

    [Fact]
    public async Task Another_command_loads_nothing_of_the_clinic()
    {
        var apart = new Apart();
        var run = apart.LoadFromAssemblyPath(typeof(Program).Assembly.Location)
            .GetType(typeof(Program).FullName!)!.GetMethod(nameof(Program.RunAsync))!;
        Task<int> RunApartAsync(params string[] args) =>
            (Task<int>)run.Invoke(null, [args, TextWriter.Null, TextWriter.Null, Cancellation])!;

        Assert.Equal(ExitCode.Done, await RunApartAsync("--help"));
        Assert.Equal(ExitCode.Failed, await RunApartAsync("analyze", _folder["missing.hea"], "--model", "rules"));
        Assert.DoesNotContain("EdgeEcg.Clinic", apart.Wanted);
        Assert.Equal(ExitCode.Done, await RunApartAsync("clinic", "add-staff", "--help"));
        Assert.Contains("EdgeEcg.Clinic", apart.Wanted);
    }

    private static async Task AssertRefusedAsync(int exit, string cause, params string[] args)
    {
        var run = await RunAsync(args);
        Assert.Equal((exit, ""), (run.Exit, run.Output));
        Assert.StartsWith("edge-ecg: ", run.Error);
        Assert.Contains(cause, run.Error);
        Assert.DoesNotContain("Exception", run.Error);
    }

    private static async Task<(int Exit, string Output, string Error)> RunAsync(params string[] args)
    {
        using StringWriter output = new(), error = new();
        return (await Program.RunAsync(["clinic", .. args], output, error, Cancellation), $"{output}", $"{error}");
    }

    private static byte[] Record(string id) => FlaggedRecordCodec.Encode(new FlaggedRecord
    {
        Id = id,
        Kind = "asystole",
        Urgency = Urgency.Urgent,
        Profile = "home",
        RecordedAt = DateTimeOffset.UnixEpoch,
        StartSeconds = 0,
        RaisedSeconds = 10,
        Waveform = new RecordWaveform(500, Montage.TwelveLead, new Frame[5000]),
        Beats = [],
        Verdict = "abnormal",
        Reasons = ["no beat"],
        Findings = [],
        Measurements = new RecordMeasurements(),
        Scores = new Dictionary<string, double>(),
        Advice = [],
        SoftwareVersion = "1",
        Model = "rules",
    });

    /// <summary>Notes each assembly that its own ask for, and lets the test's process supply it.</summary>
    private sealed class Apart : AssemblyLoadContext
    {
        public ConcurrentBag<string?> Wanted { get; } = [];

        protected override Assembly? Load(AssemblyName assemblyName)
        {
            Wanted.Add(assemblyName.Name);
            return null;
        }
    }

    /// <summary>A log whose lines can be waited for.</summary>
    private sealed class Lines : StringWriter
    {
        private readonly Channel<string> _lines = Channel.CreateUnbounded<string>();

        public override void WriteLine(string? value) => _lines.Writer.TryWrite(value ?? "");

        public Task<string> NextAsync() =>
            _lines.Reader.ReadAsync(Cancellation).AsTask().WaitAsync(TimeSpan.FromMinutes(5), Cancellation);
    }
}
