using System.CommandLine;
using EdgeEcg.Cli.Demo;
using EdgeEcg.Cli.Monitoring;
using EdgeEcg.Clinic;
using EdgeEcg.Devices;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Formats;
using EdgeEcg.Monitor;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Commands;

/// <summary><c>edge-ecg demo</c>: synthetic patients, a monitor and a clinic, in one process.</summary>
internal static class DemoCommand
{
    private const double LongestSeconds = 30 * 24 * 3600;
    private const string AnyPort = "http://127.0.0.1:0";

    // So that a physician's reply shows on the patient's page while the visitor still looks.
    private static readonly TimeSpan StatusInterval = TimeSpan.FromSeconds(3);

    // The clinic shares the machine, which is busiest just as the demo starts.
    private static readonly TimeSpan UploadTimeout = TimeSpan.FromMinutes(2);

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
        var command = new Command("demo", "Watch synthetic patients, with a monitor and a clinic on this machine.")
        {
            duration,
        };
        command.RunUntilStopped(
            (parsed, stop) => RunAsync(parsed.InvocationConfiguration, parsed.GetValue(duration), speed: 1, stop));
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
            new ClinicOptions { StateFolder = Path.Combine(folder, "clinic"), Urls = AnyPort }, stop);
        var (demo, wearer) = (new DemoClinic(clinic, folder), DemoPatient.Live);
        var token = await demo.AdmitAsync(wearer);
        var settings = new MonitorSettings
        {
            State = Path.Combine(folder, "device"),
            Server = ServerAddress.Parse(clinic.Address.AbsoluteUri),
            Token = DeviceToken.Parse(token),
            UploadTimeout = UploadTimeout,
            Patient = new Patient(wearer.AgeYears, wearer.Sex),
            FrontEnd = new() { Kind = FrontEndKind.Emulated },
            Page = new() { Urls = AnyPort, OnListening = printer.OnPageListening },
            Storage = new() { StatusInterval = StatusInterval, RingHours = 1 },
        };
        printer.Introduce(
            clinic.Address,
            await demo.AddStaffAsync("Demo physician", Role.Physician),
            await demo.AddStaffAsync("Demo administrator", Role.Administrator));

        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stop);
        ending.CancelAfter(seconds is { } limit ? TimeSpan.FromSeconds(limit) : Timeout.InfiniteTimeSpan);
        var heart = new SyntheticHeart(DemoPatient.LiveScript, repeat: true);
        var chip = new EmulationOptions { Speed = speed, WaitsForReader = true };
        var past = Task.Run(() => SendPastAsync(demo, token, printer, ending.Token), CancellationToken.None);
        try
        {
            var summary = await new MonitorHost(settings, () => new EmulatedFrontEnd(heart, chip), printer)
                .RunAsync(ending.Token);
            printer.OnFinished(summary);
            return summary.Fault is null ? ExitCode.Done : ExitCode.Failed;
        }
        finally
        {
            await ending.CancelAsync();
            await past;
        }
    }

    /// <summary>It runs beside the live monitor, so that nobody waits for it.</summary>
    private static async Task SendPastAsync(DemoClinic demo, string token, DemoPrinter printer, CancellationToken stop)
    {
        try
        {
            await demo.SendPastAsync(token, stop);
            printer.OnPastSent();
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // The demo ended first.
        }
        catch (HttpRequestException fault)
        {
            printer.Warn($"The clinic did not take all of the patients' past. {fault.Message}");
        }
    }
}
