using EdgeEcg.Cli.Monitoring;
using EdgeEcg.Clinic;

namespace EdgeEcg.Cli.Tests.Monitoring;

/// <summary>What becomes of the work when its lines cannot be printed.</summary>
public sealed class OutputTests : IDisposable
{
    private readonly Bench _bench = new();

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public void Dispose() => _bench.Dispose();

    [Fact]
    public async Task With_both_logs_on_a_full_disk_every_record_still_reaches_the_clinic()
    {
        using StringWriter full = new FullDisk(), error = new();
        await using var clinic = await ClinicServer.StartAsync(
            new() { StateFolder = _bench["clinic"], Urls = "http://127.0.0.1:0", Log = full }, Cancellation);
        _bench.UseToken(await clinic.State.AddDeviceAsync("bench", cancellation: Cancellation));
        var header = _bench.Record(Bench.Sinus, Bench.Asystole, Bench.Sinus);
        string[] args = ["--state", _bench.State, "--settings", _bench.Settings, "--server", $"{clinic.Address}"];

        var exit = await Program.RunAsync(["monitor", "--replay", header, .. args], full, error, Cancellation);

        Assert.Equal(ExitCode.Failed, exit);
        Assert.Matches(@"\Aedge-ecg: \d+ lines could not be printed", error.ToString());
        Assert.Equal(2, await clinic.State.ListRecordsAsync(Cancellation).CountAsync(Cancellation));
        Assert.Empty((await _bench.OutboxAsync("list", "--json")).Ids);
    }

    [Fact]
    public async Task Any_command_whose_output_is_on_a_full_disk_says_so_without_a_stack()
    {
        using StringWriter full = new FullDisk(), error = new();

        var exit = await Program.RunAsync(["rules"], full, error, Cancellation);

        Assert.Equal((ExitCode.Failed, "edge-ecg: No space left on device"), (exit, error.ToString().Trim()));
    }

    [Fact]
    public void An_output_that_nobody_reads_holds_up_no_one_and_what_it_drops_is_counted()
    {
        using ManualResetEventSlim stalled = new(), resume = new();
        var printed = new List<int>();
        using var lines = new LineQueue(mayWait: false);
        lines.Add(() =>
        {
            stalled.Set();
            resume.Wait(CancellationToken.None);
        });
        stalled.Wait(Cancellation);

        foreach (var line in Enumerable.Range(0, LineQueue.Capacity + 5))
        {
            lines.Add(() => printed.Add(line));
        }

        resume.Set();
        lines.Dispose();
        Assert.Equal(5, lines.Lost);
        Assert.Equal(Enumerable.Range(0, LineQueue.Capacity), printed);
    }

    [Theory]
    [InlineData("state/ward-1", "state/ward-1")]
    [InlineData("my state", "'my state'")]
    [InlineData("Ann's $HOME", @"'Ann'\''s $HOME'")]
    public void A_folder_in_a_suggested_command_can_be_pasted_into_a_shell(string folder, string quoted)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Its shells quote otherwise.");

        Assert.Equal(quoted, Shell.Quote(folder));
    }

    private sealed class FullDisk : StringWriter
    {
        public override void WriteLine(string? value) => throw new IOException("No space left on device");
    }
}
