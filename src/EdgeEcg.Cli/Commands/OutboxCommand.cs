using System.CommandLine;
using System.Text.Json.Nodes;
using EdgeEcg.Cli.Monitoring;
using EdgeEcg.Formats;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor;
using EdgeEcg.Monitor.Screening;
using EdgeEcg.Monitor.Sending;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Monitor.Timekeeping;

namespace EdgeEcg.Cli.Commands;

/// <summary><c>edge-ecg outbox</c>: the records that wait for the clinic. It works beside a running monitor.</summary>
internal static class OutboxCommand
{
    public static Command Create() => new("outbox", "See or send the flagged records that wait on this device.")
    {
        Subcommand("list", "List what waits, in sending order.", List),
        Subcommand("send", "Send what waits. Exit 0 when nothing is left.", SendAsync, SettingsOptions.Server()),
    };

    private static Command Subcommand(
        string name, string description, Func<Run, DeviceStore, Task<int>> work, Option? server = null)
    {
        var json = CommonOptions.Json();
        var command = new Command(name, description) { json };
        var options = new SettingsOptions(command, server is null ? [] : [server]);
        command.RunUntilStopped(async (parsed, stop) =>
        {
            if (options.Read(parsed) is not { } settings)
            {
                return ExitCode.WrongUsage;
            }

            var run = new Run(parsed.InvocationConfiguration, settings, parsed.GetValue(json), stop);
            if (server is not null && settings.Server is null)
            {
                run.Warn("Give the clinic's address: --server URL.");
                return ExitCode.WrongUsage;
            }

            try
            {
                if (!Outbox.ExistsIn(settings.State))
                {
                    run.Tell($"Nothing waits: no monitor has run in {settings.State}.");
                    return ExitCode.Done;
                }

                using var store = new DeviceStore(
                    settings.State, MachineClock.Of(TimeProvider.System), run.Warn, isHeld: false);
                var stuck = new ScreeningFiles(settings.State).QueueUnsent(store.Outbox, run.Warn);
                var exit = await work(run, store);
                return stuck > 0 ? ExitCode.Failed : exit;
            }
            catch (Exception fault) when (Recordings.IsFileFault(fault))
            {
                run.Warn(fault.Message);
                return ExitCode.Failed;
            }
        });
        return command;
    }

    private static Task<int> List(Run run, DeviceStore store)
    {
        var count = 0;
        foreach (var entry in store.Outbox.Waiting())
        {
            run.Print(
                entry with { RecordedAt = store.Clock.Correct(entry.RecordedAt, entry.Dating).At },
                entry.Refusal is null ? "" : $"  refused ({entry.Refusal})");
            count++;
        }

        run.Tell(count == 0 ? "Nothing waits." : $"{MonitorText.Waiting(count)}.");
        return Task.FromResult(ExitCode.Done);
    }

    private static async Task<int> SendAsync(Run run, DeviceStore store)
    {
        var (settings, time, knewTime) = (run.Settings, TimeProvider.System, store.Clock.IsConfirmed);
        using var link = new HttpClinicLink(settings.Server!, settings.Token, settings.UploadTimeout, time)
        {
            Clock = store.Clock,
        };
        using var uplink = new Uplink(store.Outbox, link, store.Clock, run, time);
        uplink.Finish();
        try
        {
            await uplink.RunAsync(run.Stop);
            if (!uplink.GaveUp && store.AccountsWait)
            {
                // The reply is left for the monitor, which gets the same one with its next status.
                await new StatusMessages(store, link, () => Describe(settings, store), run.Warn, time)
                    .SendLastAsync(run.Stop);
            }
        }
        catch (OperationCanceledException) when (run.Stop.IsCancellationRequested)
        {
            run.Warn("Stopped.");
        }

        if (store.Clock.IsConfirmed && !knewTime)
        {
            store.NoteBoot();
        }

        if (store.Notes.TryFlush() is { } fault)
        {
            run.Warn($"{fault.Message} What was sent may be sent again, which does no harm.");
        }

        var sent = $"{Words.Count(uplink.Delivered, "record")} sent";
        if (store.Outbox.Count() is > 0 and var left)
        {
            run.Warn($"{sent}. {MonitorText.Waiting(left)} in the outbox.");
            return ExitCode.Failed;
        }

        run.Tell(store.AccountsWait ? $"{sent}. Episodes or summaries still wait." : $"{sent}. Nothing waits.");
        return ExitCode.Done;
    }

    private static DeviceStatus Describe(MonitorSettings settings, DeviceStore store)
    {
        var (waiting, urgent) = store.Outbox.Counts();
        var wear = WearKeeper.Stored(store);
        return DeviceStatuses.Of(
            new() { Waiting = waiting, WaitingUrgent = urgent, Limits = settings.Limits.With(wear.Limits) },
            settings,
            Path.GetFileName(Path.TrimEndingDirectorySeparator(settings.Model)),
            store,
            wear.WearId);
    }

    private sealed record Run(
        InvocationConfiguration Console, MonitorSettings Settings, bool Json, CancellationToken Stop)
        : IUplinkObserver
    {
        public void OnDelivered(OutboxEntry entry) => Print(entry, "  sent");

        public void Warn(string message) => Console.Error.WriteLine($"edge-ecg: {message}");

        /// <summary>A closing line for people. It goes beside the results, which have one line a record.</summary>
        public void Tell(string line)
        {
            if (!Json)
            {
                Console.Error.WriteLine(line);
            }
        }

        public void Print(OutboxEntry entry, string note) => Console.Output.WriteLine(Json
            ? JsonLine.Of(new JsonObject
            {
                ["id"] = entry.Id,
                ["kind"] = entry.Kind,
                ["urgency"] = Words.Of(entry.Urgency),
                ["recorded_at"] = entry.RecordedAt,
                ["bytes"] = entry.Bytes,
                ["attempts"] = entry.Attempts,
                ["refusal"] = entry.Refusal,
            })
            : $"{entry.Id}  {entry.RecordedAt:u}  {Words.Of(entry.Urgency),-7}  {entry.Kind,-10}  "
                + $"{Math.Ceiling(entry.Bytes / 1000.0),4} kB{note}");
    }
}
