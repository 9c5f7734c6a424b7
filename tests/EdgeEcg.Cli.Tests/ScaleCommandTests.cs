using System.Text.Json.Nodes;
using EdgeEcg.Cli.Tests.Monitoring;

namespace EdgeEcg.Cli.Tests;

public sealed class ScaleCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_backup_is_private_overwrites_nothing_and_fills_a_new_folder()
    {
        var (old, fresh, file) = (_folder["old"], _folder["new"], _folder["clinic.tar"]);
        await RunAsync("add-device", "pi", "--state", old);
        await RunAsync("add-staff", "Dr Ōno", "--state", old);

        Assert.Equal(ExitCode.Done, (await RunAsync("backup", file, "--state", old)).Code);

        Assert.Equal([file], Directory.GetFiles(_folder.Path));
        Assert.True(OperatingSystem.IsWindows() || (int)File.GetUnixFileMode(file) == 0b110_000_000);
        await AssertFailsAsync("exists already", "backup", file, "--state", old);
        Assert.Contains(
            "no clinic's backup", (await RunAsync("restore", $"{old}/clinic.lock", "--state", fresh)).Error);
        await AssertFailsAsync("tuesday.tar", "restore", _folder["tuesday.tar"], "--state", fresh);
        Assert.False(Directory.Exists(fresh));
        Assert.Equal(ExitCode.Done, (await RunAsync("restore", file, "--state", fresh)).Code);
        Assert.Contains("named 'pi' already", (await RunAsync("add-device", "pi", "--state", fresh)).Error);
        await AssertFailsAsync("Restore into a new one", "restore", file, "--state", fresh);
        Assert.Contains("Dr Ōno", (await Bench.RunAsync("clinic", "staff", "--state", fresh)).Output);
        Assert.Equal([file], Directory.GetFiles(_folder.Path));
    }

    // Each is refused before any connection is made, and names only a socket's folder that does not exist.
    [Theory]
    [InlineData("records", "Host=/no/such/folder;Password=secret", "can read a command line")]
    [InlineData("records", "postgres:///no/such/folder", "Write it as Host=")]
    [InlineData("load", "Host=@edge-ecg-no-such-socket", "this machine only")]
    public async Task A_database_that_must_not_be_used_is_wrong_usage(string command, string database, string cause)
    {
        var (code, error) = await RunAsync(command, "--database", database);

        Assert.Equal(ExitCode.WrongUsage, code);
        Assert.Contains(cause, error);
        Assert.DoesNotContain("secret", error);
    }

    [Fact]
    public async Task A_small_fleet_loses_and_doubles_nothing_when_a_replica_is_killed_and_the_database_is_cut_off()
    {
        var server = Environment.GetEnvironmentVariable("EDGE_ECG_POSTGRES");
        Assert.SkipWhen(server is null, "Set EDGE_ECG_POSTGRES to the connection string of a local PostgreSQL.");
        var flags = "clinic load --devices 100 --records 200 --record-seconds 1 --archive 2000 --json".Split(' ');
        using var load = Bench.Start(flags, ("EDGE_ECG_DATABASE", server));

        var said = await Task.WhenAll(
            load.StandardOutput.ReadToEndAsync(Cancellation), load.StandardError.ReadToEndAsync(Cancellation));
        await load.WaitForExitAsync(Cancellation);

        Assert.True(load.ExitCode == ExitCode.Done, said[1]);
        var (report, after) = (JsonNode.Parse(said[0])!, JsonNode.Parse(said[0])!["survival"]!);
        Assert.Equal("100 200 0 0", $"{after["statuses"]} {after["records"]} {after["lost"]} {after["doubled"]}");
        Assert.True((int)after["repeated"]! > 0);
        Assert.Equal(4, report["worklist"]!.AsArray().Count);
    }

    private static async Task AssertFailsAsync(string cause, params string[] args)
    {
        var (code, error) = await RunAsync(args);
        Assert.Equal(ExitCode.Failed, code);
        Assert.Contains(cause, error);
    }

    private static async Task<(int Code, string Error)> RunAsync(params string[] args)
    {
        using var error = new StringWriter();
        return (await Program.RunAsync(["clinic", .. args], TextWriter.Null, error, Cancellation), error.ToString());
    }
}
