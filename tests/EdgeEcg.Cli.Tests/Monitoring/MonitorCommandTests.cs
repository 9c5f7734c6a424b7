using System.Diagnostics;
using System.Text.Json.Nodes;
using EdgeEcg.Monitor.Storing;
using Microsoft.Data.Sqlite;

namespace EdgeEcg.Cli.Tests.Monitoring;

public sealed class MonitorCommandTests : IDisposable
{
    private readonly Bench _bench = new();

    public void Dispose() => _bench.Dispose();

    [Fact]
    public async Task A_replay_prints_its_records_its_episodes_and_last_a_summary()
    {
        var header = _bench.Record(Bench.Sinus with { DurationS = 30 }, Bench.Fibrillation with { DurationS = 45.6 });

        var run = await _bench.ReplayAsync(header);

        Assert.Equal(0, run.Exit);
        Assert.Equal(
            """[20,60,63,"routine"]""", Values(run.OfType("flagged")[0], "start_s", "end_s", "raised_s", "urgency"));
        Assert.Contains("[30,75.6]", run.OfType("episode").Select(line => Values(line, "start_s", "end_s")));
        Assert.Equal(
            $"""["summary",75.6,3,4,0,{run.Ids.Count},0]""",
            Values(run.Lines[^1], "type", "signal_s", "normal", "abnormal", "unreadable", "flagged", "samples_lost"));
        Assert.Equal(run.Ids, (await _bench.OutboxAsync("list", "--json")).Ids);
    }

    [Fact]
    public async Task Without_json_it_reads_as_text()
    {
        var header = _bench.Record(Bench.Fibrillation);

        var run = await Bench.RunAsync("monitor", "--replay", header, "--state", _bench.State, "--profile", "clinic");

        Assert.StartsWith("0:00:00-0:00:10  flagged ", run.Output);
        Assert.Contains("Verdict: abnormal.", run.Output);
        Assert.Contains("0 normal, 1 abnormal, 0 unreadable. 1 record flagged, 0 sent.", run.Output);
        Assert.Contains("1 record waits in the outbox", run.Error);
    }

    [Fact]
    public async Task An_ecg_too_short_to_read_is_counted_and_said_with_its_advice_and_is_not_sent()
    {
        var header = _bench.Record(Bench.Sinus with { DurationS = 1.5 });

        var run = await _bench.ReplayAsync(header, "--profile", "clinic");

        Assert.Equal(
            """["unreadable",0,1,0,true]""",
            Values(run.Summary, "verdict", "normal", "unreadable", "flagged", "retake"));
        Assert.Contains("Unreadable from 0:00:00", run.Error);
        Assert.Contains((string)run.Summary["advice"]![0]!, run.Error);
    }

    [Theory]
    [InlineData(10, 12, "Verdict: normal.")]
    [InlineData(10, 2, "Verdict: RETAKE.")]
    [InlineData(6, 12, "Verdict: UNREADABLE.")]
    public async Task The_verdict_comes_last_and_only_a_good_ecg_reads_as_normal(int seconds, int leads, string verdict)
    {
        var header = _bench.Record(500, [.. Signals.Leads.All.Take(leads)], Bench.Sinus with { DurationS = seconds });

        var run = await Bench.RunAsync("monitor", "--replay", header, "--state", _bench.State, "--profile", "clinic");

        Assert.StartsWith(verdict, run.Output.Trim().Split('\n').Last(line => !line.StartsWith(' ')));
    }

    [Fact]
    public async Task Records_wait_while_the_clinic_is_down_and_arrive_once_when_it_is_back()
    {
        using var dead = Bench.DeadPort();
        var down = $"http://{dead.LocalEndPoint}";

        var run = await _bench.ReplayAsync(_bench.Record(Bench.Fibrillation), "--server", down);
        var again = await _bench.OutboxAsync("send", "--server", down);

        Assert.Equal((0, 1), (run.Exit, again.Exit));
        Assert.All([run.Error, again.Error], error => Assert.Matches("(?s)cannot be reached.*1 record waits", error));

        await using var clinic = await _bench.StartClinicAsync();
        File.Copy(Path.Combine(_bench.State, Outbox.FileName), _bench["before.db"]);
        var sent = await _bench.OutboxAsync("send", "--server", clinic.Address.ToString(), "--json");

        // As if the power had failed between the acknowledgement and the delete.
        File.Copy(_bench["before.db"], Path.Combine(_bench.State, Outbox.FileName), overwrite: true);
        var resent = await _bench.OutboxAsync("send", "--server", clinic.Address.ToString(), "--json");

        Assert.All([sent, resent], send => Assert.Equal((0, run.Ids[0]), (send.Exit, Assert.Single(send.Ids))));
        Assert.Equal(run.Ids, (await Bench.RunAsync("clinic", "records", "--state", _bench["clinic"], "--json")).Ids);
        Assert.Empty((await _bench.OutboxAsync("list", "--json")).Ids);
    }

    [Fact]
    public async Task A_wrong_token_is_said_but_not_shown_and_the_record_stays()
    {
        await using var clinic = await _bench.StartClinicAsync();
        _bench.UseToken("hush");

        var run = await _bench.ReplayAsync(_bench.Record(Bench.Fibrillation), "--server", clinic.Address.ToString());

        Assert.Contains("does not accept this device's token", run.Error);
        Assert.DoesNotContain("hush", run.Output + run.Error);
        Assert.Equal("[0,1]", Values(run.Summary, "sent", "waiting"));
    }

    [Fact]
    public async Task Without_a_chip_it_says_what_to_check()
    {
        File.WriteAllText(_bench.Settings, """{"ads1298":{"spi_bus":9999}}""");

        var run = await Bench.RunAsync("monitor", "--state", _bench.State, "--settings", _bench.Settings);

        Assert.Equal((1, ""), (run.Exit, run.Output));
        Assert.Matches("(?s)spidev9999.*dtparam=spi=on.*ads1298.spi_bus.*--replay", run.Error);
    }

    [Theory]
    [InlineData("monitor --speed max", "--speed needs --replay")]
    [InlineData("monitor --replay x --speed 0", "--speed must be")]
    [InlineData("monitor --replay x --speed NaN", "--speed must be")]
    [InlineData("monitor --replay x --speed", "--speed")]
    [InlineData("monitor --replay x --profile ward", "--profile must be one of: home, clinic")]
    [InlineData("monitor --replay x --sensitivity 98", "--sensitivity must be from 0.8 to 0.995")]
    [InlineData("monitor --replay x --server ftp://127.0.0.1", "--server must be")]
    [InlineData("monitor --replay x --settings absent.json", "absent.json")]
    [InlineData("outbox send", "--server")]
    [InlineData("outbox", "command")]
    [InlineData("demo --duration -1", "--duration must be")]
    [InlineData("demo --duration soon", "--duration must be")]
    public async Task Wrong_usage_is_named(string args, string expected)
    {
        var run = await Bench.RunAsync(args.Split(' '));

        Assert.Equal((2, ""), (run.Exit, run.Output));
        Assert.Contains(expected, run.Error);
    }

    [Fact]
    public async Task A_missing_recording_or_state_folder_fails_and_leaves_nothing_behind()
    {
        Printed[] runs = [await _bench.ReplayAsync(_bench["absent.hea"]), await _bench.OutboxAsync("list")];

        Assert.All(runs, run => Assert.Equal(1, run.Exit));
        Assert.Contains("absent.hea does not exist", runs[0].Error);
        Assert.Contains("path is empty", (await _bench.ReplayAsync("")).Error);
        Assert.Contains("There is no state folder", runs[1].Error);
        Assert.False(Path.Exists(_bench.State));
    }

    [Theory]
    [InlineData("TERM")]
    [InlineData("KILL")]
    public async Task A_monitor_that_is_ended_keeps_what_it_flagged_and_frees_its_folder(string signal)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs Unix signals.");
        var cancellation = TestContext.Current.CancellationToken;
        var header = _bench.Record(
            100, [Signals.Lead.II], Bench.LastingFibrillation, Bench.Sinus with { DurationS = 3600 });
        using var monitor = StartReplay(header);
        try
        {
            Printed flagged;
            do
            {
                flagged = new Printed(0, await monitor.StandardOutput.ReadLineAsync(cancellation) ?? "", "");
                Assert.NotEmpty(flagged.Output);
            }
            while (flagged.Ids.Count == 0);

            var second = await _bench.ReplayAsync(header);
            using var kill = Process.Start("sh", ["-c", $"kill -{signal} {monitor.Id}"]);
            var rest = await monitor.StandardOutput.ReadToEndAsync(cancellation);
            await monitor.WaitForExitAsync(cancellation);

            Assert.Equal(1, second.Exit);
            Assert.Contains("Another monitor", second.Error);
            Assert.Equal(signal == "TERM", monitor.ExitCode == 0);
            Assert.Equal(signal == "TERM", rest.Contains("\"summary\""));
            Assert.Contains(Assert.Single(flagged.Ids), (await _bench.OutboxAsync("list", "--json")).Ids);
            StateFolder.Claim(_bench.State).Dispose();
        }
        finally
        {
            monitor.Kill();
        }
    }

    [Fact]
    public async Task A_monitor_that_is_stopped_while_its_disk_hangs_still_says_what_it_could_not_keep()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs Unix signals.");
        var cancellation = TestContext.Current.CancellationToken;
        var header = _bench.Record(
            100, [Signals.Lead.II], Bench.LastingFibrillation, Bench.Sinus with { DurationS = 3600 });
        new Outbox(_bench.State).Dispose();
        using var other = new SqliteConnection($"Data Source={_bench.State}/{Outbox.FileName};Pooling=False");
        other.Open();
        using var writeLock = other.BeginTransaction();
        using var monitor = StartReplay(header);
        try
        {
            Assert.Contains("episode", await monitor.StandardOutput.ReadLineAsync(cancellation));
            using var kill = Process.Start("sh", ["-c", $"kill -TERM {monitor.Id}"]);
            var rest = new Printed(0, await monitor.StandardOutput.ReadToEndAsync(cancellation), "");
            await monitor.WaitForExitAsync(cancellation);

            Assert.Equal((1, 0), (monitor.ExitCode, (int)rest.Summary["flagged"]!));
            Assert.True((int)rest.Summary["not_kept"]! > 0);
            Assert.Contains("could not be written", await monitor.StandardError.ReadToEndAsync(cancellation));
        }
        finally
        {
            monitor.Kill();
        }
    }

    private Process StartReplay(string header) =>
        Bench.Start(["monitor", "--replay", header, "--speed", "20", "--state", _bench.State, "--json"]);

    private static string Values(JsonNode line, params string[] fields) =>
        new JsonArray([.. fields.Select(field => line[field]?.DeepClone())]).ToJsonString();
}
