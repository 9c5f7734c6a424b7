using System.CommandLine;
using System.Text.Json;
using EdgeEcg.Clinic;
using EdgeEcg.Clinic.Backups;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Load;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Commands;

// The commands for backups, and for trying the clinic under load.
internal static partial class ClinicCommand
{
    private static Command[] ScaleCommands() => [MakeBackup(), RestoreBackup(), Load()];

    private static Command MakeBackup()
    {
        var file = new Argument<string>("FILE") { Description = "The backup to write. It must not exist." };
        var command = new Command("backup", "Copy the whole clinic into one file, while it runs.") { file };
        return OnState(command, null, async (parsed, state, cancellation) =>
        {
            var path = parsed.GetRequiredValue(file);
            if (Path.Exists(path))
            {
                throw new ClinicException($"{path} exists already. Choose another name.");
            }

            // Under its own name a backup is always whole.
            var part = $"{path}.{Environment.ProcessId}.part";
            await using var output = StateFolder.OpenPrivate(part, FileMode.CreateNew, FileShare.Delete);
            try
            {
                var (records, missing) = await state.UseAsync((Backup all) => all.WriteAsync(output, cancellation));
                output.Flush(flushToDisk: true);
                File.Move(part, path);
                Print(parsed, $"Backed up the clinic to {path}. Records: {records}.");
                FailIfLost(missing);
            }
            finally
            {
                File.Delete(part);
            }
        });
    }

    private static Command RestoreBackup()
    {
        var file = new Argument<string>("FILE") { Description = "A backup, of either kind of database." };
        var command = new Command("restore", "Fill a new clinic from a backup.") { file };
        return Does(command, async (parsed, options, cancellation) =>
        {
            await using var input = File.OpenRead(parsed.GetRequiredValue(file));
            var label = input.CanSeek
                ? Restore.Check(input, cancellation)
                : throw ClinicException.WrongUsage("A backup is read twice, so it must be a file and not a pipe.");
            await using var state = await ClinicState.OpenAsync(options, create: true, cancellation);
            var records = await state.UseAsync((Restore restore) => restore.ReadAsync(input, label, cancellation));
            Print(parsed, $"Restored the clinic as it was at {label.MadeAt:u}. Records: {records}.");
        });
    }

    private static Command Load()
    {
        const int LongestRecordS = 60;
        var devices = Number("--devices", "How many devices each send a status.", "N", 10_000);
        var records = Number("--records", "How many records they send.", "N", 20_000);
        var length = Number("--record-seconds", $"The ECG in a record, up to {LongestRecordS} s.", "SECONDS", 10);
        var archive = Number("--archive", "The records in the larger of two archives.", "N", 1_000_000);
        var limit = Number("--limit", "Give up after this time.", "SECONDS", 1800);
        var restart = new Option<string>("--restart-database")
        {
            Description = "A shell command that restarts PostgreSQL. Without it, the connections are cut instead.",
            HelpName = "COMMAND",
        };
        var json = CommonOptions.Json();
        var command = new Command("load", "Try two replicas with a simulated fleet, on loopback and scratch databases.")
        {
            devices, records, length, archive, limit, restart, json,
        };
        return Does(command, async (parsed, options, cancellation) =>
        {
            var seconds = Get(length) <= LongestRecordS ? Get(length)
                : throw ClinicException.WrongUsage($"--record-seconds must be 1 to {LongestRecordS}.");
            var server = options.Database ?? throw ClinicException.WrongUsage(
                $"Give a PostgreSQL server on this machine, in {ClinicEnvironment.Database} or with --database.");
            var heart = new SyntheticHeart(new HeartSegment(Rhythm.AtrialFibrillation, seconds));
            var plan = new LoadPlan(server, ThisProgram(), new(heart.RateHz, heart.Montage, heart.ReadToEnd()))
            {
                Devices = Get(devices),
                Records = Get(records),
                Archive = Get(archive),
                Limit = TimeSpan.FromSeconds(Get(limit)),
                RestartCommand = parsed.GetValue(restart),
                Progress = TextWriter.Synchronized(parsed.InvocationConfiguration.Error),
            };
            var report = await LoadRun.RunAsync(plan, cancellation);
            Print(parsed, parsed.GetValue(json) ? JsonSerializer.Serialize(report, RecordSummary.Json) : $"{report}");
            if (report.Survival is not { Lost: 0, Doubled: 0 })
            {
                throw new ClinicException("What the clinic acknowledged is not what it holds.");
            }

            int Get(Option<int?> option) => parsed.GetValue(option)!.Value;
        });
    }

    private static string[] ThisProgram() =>
        Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
            ? [Environment.ProcessPath!, Path.Combine(AppContext.BaseDirectory, "edge-ecg.dll")]
            : [Path.Combine(AppContext.BaseDirectory, "edge-ecg")];
}
