using System.CommandLine;
using EdgeEcg.Cli.Monitoring;
using EdgeEcg.Monitor.Screening;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Monitor.Timekeeping;

namespace EdgeEcg.Cli.Commands;

/// <summary><c>edge-ecg wipe</c>: erases the patient from the device, and keeps its enrolment.</summary>
internal static class WipeCommand
{
    public static Command Create()
    {
        var discard = new Option<bool>("--discard-waiting")
        {
            Description = "Erase even what the clinic has not had, such as a record that it refuses.",
        };
        var command = new Command("wipe", "Clear the device for its next patient. Refuses while records wait.")
        {
            discard,
        };
        var options = new SettingsOptions(command);
        command.SetAction(parsed => options.Read(parsed) is { } settings
            ? Wipe(settings, parsed.GetValue(discard), parsed.InvocationConfiguration)
            : ExitCode.WrongUsage);
        return command;
    }

    private static int Wipe(MonitorSettings settings, bool discard, InvocationConfiguration console)
    {
        var folder = settings.State;
        if (!Outbox.ExistsIn(folder) && !File.Exists(Path.Combine(folder, StateFolder.LockName)))
        {
            console.Output.WriteLine($"Nothing to wipe: no monitor has run in {folder}.");
            return ExitCode.Done;
        }

        using var claim = StateFolder.Claim(folder);
        if (!discard && Objection(settings, Warn) is { } objection)
        {
            Warn($"Not wiped: {objection}. Send first: edge-ecg outbox send --state {Shell.Quote(folder)} "
                + $"--server {Shell.Quote(settings.Server?.ToString() ?? "URL")}");
            Warn("To erase what no clinic will take, add --discard-waiting.");
            return ExitCode.Failed;
        }

        if (Wiper.Erase(folder) is [_, ..] left)
        {
            Warn($"Left as they are, since the monitor did not write them: {string.Join(", ", left)}");
        }

        console.Output.WriteLine($"Wiped {folder}. The device keeps its enrolment.");
        console.Output.WriteLine(
            "Before the next patient, end the wear period at the clinic, and change the patient's settings.");
        return ExitCode.Done;

        void Warn(string message) => console.Error.WriteLine($"edge-ecg: {message}");
    }

    private static string? Objection(MonitorSettings settings, Action<string> warn)
    {
        using var store = new DeviceStore(settings.State, MachineClock.Of(TimeProvider.System), warn, isHeld: true);
        var waiting = new ScreeningFiles(settings.State).QueueUnsent(store.Outbox, warn) + store.Outbox.Count();
        return waiting > 0 ? $"{MonitorText.Waiting(waiting)} for the clinic"
            : settings.Server is not null && store.AccountsWait ? "episodes or daily summaries wait for the clinic"
            : null;
    }
}
