using System.Text.Json.Nodes;
using EdgeEcg.Cli.Tests.Monitoring;

namespace EdgeEcg.Cli.Tests;

public sealed class ClinicScaleCommandTests
{
    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public async Task A_backup_overwrites_no_file_and_fills_a_new_clinic_only()
    {
        using var folder = new TempFolder();
        var (old, fresh, file) = (folder["old"], folder["new"], folder["monday.tar"]);
        await Bench.RunAsync("clinic", "add-staff", "Dr Ōno", "--state", old);

        Printed[] runs =
        [
            await Bench.RunAsync("clinic", "backup", file, "--state", old),
            await Bench.RunAsync("clinic", "backup", file, "--state", old),
            await Bench.RunAsync("clinic", "restore", folder["tuesday.tar"], "--state", fresh),
            await Bench.RunAsync("clinic", "restore", file, "--state", fresh),
            await Bench.RunAsync("clinic", "restore", file, "--state", fresh),
        ];

        Assert.Equal([0, 1, 1, 0, 1], runs.Select(run => run.Exit));
        Assert.Contains("exists already", runs[1].Error);
        Assert.Contains("tuesday.tar", runs[2].Error);
        Assert.Contains("Restore into a new one", runs[4].Error);
        Assert.Contains("Dr Ōno", (await Bench.RunAsync("clinic", "staff", "--state", fresh)).Output);
        Assert.Equal([file], Directory.GetFiles(folder.Path));
    }

    [Fact]
    public async Task A_small_fleet_loses_and_doubles_nothing_through_a_killed_replica_and_cut_connections()
    {
        var server = Environment.GetEnvironmentVariable("EDGE_ECG_POSTGRES");
        Assert.SkipWhen(server is null, "Set EDGE_ECG_POSTGRES to the connection string of a local PostgreSQL.");
        using var load = Bench.Start(
            ["clinic", "load", "--devices", "50", "--records", "200", "--archive", "2000", "--json"],
            ("EDGE_ECG_DATABASE", server));

        var (output, error) = (load.StandardOutput.ReadToEndAsync(Cancellation), load.StandardError);
        var said = await error.ReadToEndAsync(Cancellation);
        await load.WaitForExitAsync(Cancellation);

        Assert.True(load.ExitCode == ExitCode.Done, said);
        var after = JsonNode.Parse(await output)!["survival"]!;
        string[] counts = ["statuses", "records", "lost", "doubled"];
        Assert.Equal([50, 200, 0, 0], counts.Select(name => (int)after[name]!));
        Assert.NotEqual(0, (int)after["repeated"]!);
    }
}
