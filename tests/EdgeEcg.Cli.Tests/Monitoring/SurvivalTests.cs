using System.CommandLine;
using EdgeEcg.Cli.Monitoring;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Monitor;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Tests.Monitoring;

/// <summary>The whole monitor as a process, while its power, its disk or its database fails.</summary>
public sealed class SurvivalTests : IDisposable
{
    private static readonly HeartSegment[] Storm =
    [
        .. Enumerable.Range(0, 24).Select(i => new HeartSegment(i % 2 == 0 ? Rhythm.Sinus : Rhythm.Asystole, 20)),
    ];

    private readonly Bench _bench = new();

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public void Dispose() => _bench.Dispose();

    [Fact]
    public async Task Killed_again_and_again_while_it_stores_and_sends_it_loses_nothing_that_it_called_flagged()
    {
        await using var clinic = await _bench.StartClinicAsync();
        string[] args = [.. ReplayArgs(), "--server", $"{clinic.Address}"];
        var (flagged, random) = (new List<string>(), new Random(5));
        for (var life = 0; life < 4; life++)
        {
            using var monitor = Bench.Start(args, ("EDGE_ECG_RING_HOURS", "1"));
            var output = "";
            while (!output.Contains("flagged") && await monitor.StandardOutput.ReadLineAsync(Cancellation) is { } line)
            {
                output += $"{line}\n";
            }

            await Task.Delay(random.Next(30 << life), Cancellation);
            monitor.Kill();
            output += await monitor.StandardOutput.ReadToEndAsync(Cancellation);
            await monitor.WaitForExitAsync(Cancellation);
            flagged.AddRange(new Printed(0, output, "").Ids);
        }

        var sent = await _bench.OutboxAsync("send", "--server", $"{clinic.Address}", "--json");

        Assert.Equal((0, ""), (sent.Exit, sent.Error));
        Assert.InRange(flagged.Count, 4, int.MaxValue);
        Assert.Subset((await AtClinicAsync()).ToHashSet(), flagged.ToHashSet());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task When_no_file_may_grow_it_goes_on_and_each_record_is_kept_sent_or_reported(bool online)
    {
        await using var clinic = await _bench.StartClinicAsync();
        string[] server = online ? ["--server", $"{clinic.Address}"] : [];

        var run = await Bench.RunCrampedAsync(72, [.. ReplayArgs(), .. server]);

        var notKept = (int)run.Summary["not_kept"]!;
        Assert.Equal((480, online ? 0 : 1, online), ((int)run.Summary["signal_s"]!, run.Exit, notKept == 0));
        Assert.Contains("Flagged records wait in memory", run.Error);
        Assert.Equal(notKept, run.Error.Split('\n').Count(line => line.Contains("was not kept")));
        var kept = (await _bench.OutboxAsync("list", "--json")).Ids.Union(await AtClinicAsync());
        Assert.Equal(run.Ids.Order(), kept.Order());
    }

    [Fact]
    public async Task On_a_disk_without_a_free_block_what_waits_can_still_be_sent()
    {
        var before = await _bench.ReplayAsync(_bench.Record(Bench.Fibrillation), "--profile", "clinic");
        await using var clinic = await _bench.StartClinicAsync();

        var run = await Bench.RunCrampedAsync(
            1,
            ["outbox", "send", "--state", _bench.State, "--settings", _bench.Settings, $"--server={clinic.Address}"]);

        Assert.Equal((0, before.Ids.Single()), (run.Exit, Assert.Single(await AtClinicAsync())));
    }

    [Fact]
    public async Task With_its_database_damaged_it_starts_says_so_and_sends_what_it_had()
    {
        var header = _bench.Record(Bench.Fibrillation);
        var before = await _bench.ReplayAsync(header, "--profile", "clinic");
        using (var file = File.OpenWrite(Path.Combine(_bench.State, Outbox.FileName)))
        {
            file.Write(new byte[4096]);
        }

        await using var clinic = await _bench.StartClinicAsync();
        var after = await _bench.ReplayAsync(header, "--profile", "clinic", "--server", $"{clinic.Address}");

        Assert.Equal((0, 0), (after.Exit, (int)after.Summary["damaged"]!));
        Assert.Contains("The outbox was damaged", after.Error);
        Assert.Equal(new[] { before.Ids.Single(), after.Ids.Single() }.Order(), (await AtClinicAsync()).Order());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_log_of_a_service_tells_nothing_of_the_heart(bool json)
    {
        using var log = new StringWriter();
        var settings = new MonitorSettings { State = _bench.State, Model = "rules", Patient = new(67, Sex.Female) };
        var console = new InvocationConfiguration { Output = log, Error = log };
        using var printer = new MonitorPrinter(console, settings, json, mayWait: true) { IsLog = true };
        var heart = new SyntheticHeart([Bench.Fibrillation with { DurationS = 50 }, .. Storm[..3]]);
        var host = new MonitorHost(settings, () => new EmulatedFrontEnd(heart, EmulationOptions.MaxSpeed), printer);

        printer.Finish(await host.RunAsync(Cancellation));

        var ids = (await _bench.OutboxAsync("list", "--json")).Ids;
        Assert.NotEmpty(ids);
        Assert.All(ids, id => Assert.Contains(id, log.ToString()));
        Assert.DoesNotMatch(
            @"(?i)\baf\b|fibrill|asystole|pause|urgent|routine|normal|episode|/min|held|female", $"{log}");
    }

    private string[] ReplayArgs() =>
    [
        "monitor", "--replay", _bench.Record(250, [Lead.I, Lead.II], Storm), "--model", "rules",
        "--state", _bench.State, "--settings", _bench.Settings, "--json",
    ];

    private async Task<List<string>> AtClinicAsync() =>
        (await Bench.RunAsync("clinic", "records", "--state", _bench["clinic"], "--json")).Ids;
}
