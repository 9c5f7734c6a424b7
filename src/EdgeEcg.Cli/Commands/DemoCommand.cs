using System.CommandLine;
using EdgeEcg.Cli.Monitoring;
using EdgeEcg.Clinic;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Formats;
using EdgeEcg.Monitor;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Commands;

/// <summary><c>edge-ecg demo</c>: a synthetic patient, the monitor and a clinic, in one process.</summary>
internal static class DemoCommand
{
    // Brings the first abnormal record, at 43 s of ECG, within a quarter of a minute.
    private const double Speed = 3;
    private const double LongestSeconds = 30 * 24 * 3600;
    private const string Reader = "demo";

    /// <summary>It repeats. Each change falls on the edge of a window, which keeps the story easy to follow.</summary>
    internal static HeartSegment[] Script { get; } =
    [
        new(Rhythm.Sinus, 30),
        new(Rhythm.AtrialFibrillation, 40) { Bpm = 120 },
        new(Rhythm.Sinus, 50),
        new(Rhythm.Bigeminy, 20),
        new(Rhythm.Sinus, 60),
        new(Rhythm.ThirdDegreeBlock, 30),
        new(Rhythm.Sinus, 370),
    ];

    public static Command Create()
    {
        var duration = new Option<double?>("--duration")
        {
            Description = "Stop after this long, instead of at Ctrl-C.",
            HelpName = "SECONDS",
            CustomParser = result =>
            {
                if (!double.TryParse(result.Tokens[0].Value, out var seconds)
                    || seconds is not (> 0 and <= LongestSeconds))
                {
                    result.AddError($"--duration must be a number of seconds above 0, and at most {LongestSeconds}.");
                }

                return seconds;
            },
        };
        var command = new Command("demo", "Watch a synthetic patient, with a monitor and a clinic on this machine.")
        {
            duration,
        };
        command.RunUntilStopped(
            (parsed, stop) => RunAsync(parsed.InvocationConfiguration, parsed.GetValue(duration), Speed, stop));
        return command;
    }

    internal static async Task<int> RunAsync(
        InvocationConfiguration console, double? seconds, double speed, CancellationToken stop)
    {
        try
        {
            var folder = Directory.CreateTempSubdirectory("edge-ecg-demo-");
            try
            {
                return await ShowAsync(new DemoPrinter(console), folder.FullName, seconds, speed, stop);
            }
            finally
            {
                folder.Delete(recursive: true);
            }
        }
        catch (Exception fault) when (fault is ClinicException || Recordings.IsFileFault(fault))
        {
            await console.Error.WriteLineAsync($"edge-ecg: The demo cannot run. {fault.Message}");
            return ExitCode.Failed;
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return ExitCode.Done;
        }
    }

    private static async Task<int> ShowAsync(
        DemoPrinter printer, string folder, double? seconds, double speed, CancellationToken stop)
    {
        await using var clinic = await ClinicServer.StartAsync(
            new ClinicOptions { StateFolder = Path.Combine(folder, "clinic"), Urls = "http://127.0.0.1:0" }, stop);
        var settings = new MonitorSettings
        {
            State = Path.Combine(folder, "device"),
            Server = ServerAddress.Parse(clinic.Address.AbsoluteUri),
            Token = DeviceToken.Parse(await clinic.State.AddDeviceAsync("Demo patient", cancellation: stop)),
            Patient = new Patient(67, Sex.Female),
        };
        await clinic.State.AddStaffAsync(Reader);
        var signIn = await clinic.State.CreateSignInLinkAsync(Reader, clinic.Address);
        printer.Introduce(clinic.Address, signIn, speed);

        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stop);
        ending.CancelAfter(seconds is { } limit ? TimeSpan.FromSeconds(limit) : Timeout.InfiniteTimeSpan);
        var patient = new SyntheticHeart(Script, repeat: true);
        var summary = await new MonitorHost(settings, () => new EmulatedFrontEnd(patient, speed), printer)
            .RunAsync(ending.Token);
        printer.OnFinished(summary);
        return summary.Fault is null ? ExitCode.Done : ExitCode.Failed;
    }
}
