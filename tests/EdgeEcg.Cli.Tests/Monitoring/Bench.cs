using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using EdgeEcg.Clinic;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Tests.Monitoring;

/// <summary>What a command printed, and its exit code.</summary>
internal sealed record Printed(int Exit, string Output, string Error)
{
    public List<JsonNode> Lines =>
        [.. Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonNode.Parse(line)!)];

    public JsonNode Summary => Assert.Single(OfType("summary"));

    public List<string> Ids => [.. Lines.Select(line => (string?)line["id"]).OfType<string>()];

    public List<JsonNode> OfType(string type) => Lines.FindAll(line => (string?)line["type"] == type);
}

/// <summary>A device, its recordings and its clinic, in a scratch folder.</summary>
internal sealed class Bench : IDisposable
{
    // A command that takes longer has hung, even on a loaded machine, and fails its test.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly TempFolder _folder = new();

    public Bench() => UseToken("not-a-token");

    public static HeartSegment Sinus { get; } = new(Rhythm.Sinus, 10);

    public static HeartSegment Fibrillation { get; } = new(Rhythm.AtrialFibrillation, 10) { Bpm = 125 };

    public static HeartSegment LastingFibrillation { get; } = Fibrillation with { DurationS = 40 };

    public static HeartSegment Asystole { get; } = new(Rhythm.Asystole, 10);

    public string State => _folder["device"];

    public string Settings => _folder["settings.json"];

    public string this[string name] => _folder[name];

    public static async Task<Printed> RunAsync(params string[] args)
    {
        using StringWriter output = new(), error = new();
        var cancellation = TestContext.Current.CancellationToken;
        var exit = await Program.RunAsync(args, output, error, cancellation).WaitAsync(Patience, cancellation);
        return new Printed(exit, output.ToString(), error.ToString());
    }

    /// <summary>Starts the command line as a process of its own, for signals and for its own environment.</summary>
    public static Process Start(string[] args, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo("dotnet", [typeof(Program).Assembly.Location, .. args])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in environment)
        {
            start.Environment[name] = value;
        }

        return Process.Start(start)!;
    }

    /// <summary>Runs a command whose files cannot grow beyond so many blocks of 512 bytes.</summary>
    public static async Task<Printed> RunCrampedAsync(int blocks, string[] args)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs ulimit.");
        var cancellation = TestContext.Current.CancellationToken;
        var script = $"""trap '' XFSZ; ulimit -f {blocks}; exec dotnet "$@" """;
        var start = new ProcessStartInfo("sh", ["-c", script, "sh", typeof(Program).Assembly.Location, .. args])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            // The runtime's double mapping of its code would count as a file.
            Environment = { ["DOTNET_EnableWriteXorExecute"] = "0" },
        };
        using var command = Process.Start(start)!;
        var error = command.StandardError.ReadToEndAsync(cancellation);
        var output = await command.StandardOutput.ReadToEndAsync(cancellation);
        await command.WaitForExitAsync(cancellation);
        return new Printed(command.ExitCode, output, await error);
    }

    /// <summary>A loopback port that is held, so that nothing else can have it, and that refuses connections.</summary>
    public static Socket DeadPort()
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return socket;
    }

    public Task<Printed> ReplayAsync(string header, params string[] more) => RunAsync(
        ["monitor", "--replay", header, "--speed", "max", "--state", State, "--settings", Settings, "--json", .. more]);

    public Task<Printed> OutboxAsync(params string[] args) =>
        RunAsync(["outbox", .. args, "--state", State, "--settings", Settings]);

    /// <summary>Starts a clinic that knows this device.</summary>
    public async Task<ClinicServer> StartClinicAsync()
    {
        var clinic = await ClinicServer.StartAsync(
            new() { StateFolder = _folder["clinic"], Urls = "http://127.0.0.1:0" });
        UseToken(await clinic.State.AddDeviceAsync("bench"));
        return clinic;
    }

    /// <summary>With a long timeout, since a loaded machine may take any time to answer.</summary>
    public void UseToken(string token) =>
        File.WriteAllText(Settings, $$"""{"token":"{{token}}","upload_timeout_s":60}""");

    public FlaggedRecord Stored(string id)
    {
        using var outbox = new Outbox(State);
        return FlaggedRecordCodec.Decode(outbox.Read(id));
    }

    public string Record(params HeartSegment[] script) => Record(500, Leads.All, script);

    /// <summary>Writes a synthetic heart as a WFDB record in format 16, and gives its header.</summary>
    public string Record(double rateHz, IReadOnlyList<Lead> leads, params HeartSegment[] script)
    {
        var frames = new SyntheticHeart(script, rateHz).ReadToEnd();
        using var samples = new BinaryWriter(File.Create(_folder["ecg.dat"]));
        foreach (var microvolts in frames.SelectMany(frame => leads.Select(lead => frame[lead])))
        {
            samples.Write((short)MathF.Round(microvolts));
        }

        File.WriteAllLines(
            _folder["ecg.hea"],
            [
                $"ecg {leads.Count} {rateHz} {frames.Length}",
                .. leads.Select(lead => $"ecg.dat 16 1000/mV 16 0 0 0 0 {lead.Name()}"),
                "# Age: 71",
                "# Sex: Female",
            ]);
        return _folder["ecg.hea"];
    }

    public void Dispose() => _folder.Dispose();
}
