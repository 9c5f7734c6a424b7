using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using EdgeEcg.Analysis;
using EdgeEcg.Cli.Monitoring;
using EdgeEcg.Devices;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Formats;
using EdgeEcg.Monitor;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Commands;

/// <summary><c>edge-ecg monitor</c>: the wearable's service, on a front end or on a replayed recording.</summary>
internal static class MonitorCommand
{
    private const double SlowestSpeed = 0.1;
    private const double FastestSpeed = 1000;

    public static Command Create()
    {
        var replay = new Option<string>("--replay")
        {
            Description = "Play this recording through an emulated chip, instead of opening a front end.",
            HelpName = "PATH",
        };
        var speed = new Option<double?>("--speed")
        {
            Description = "Of a replay: max (the default), or a multiple of real time.",
            HelpName = "max|N",
            CustomParser = result => ParseSpeed(result),
        };
        var json = CommonOptions.Json();
        var command = new Command("monitor", "Watch an ECG, and send only what is abnormal to a clinic.")
        {
            replay, speed, json,
        };
        var frontEnd = new FrontEndFlags(command);
        var options = new SettingsOptions(
            command,
            SettingsOptions.Server(),
            SettingsOptions.Page(),
            CommonOptions.Choice<Profile>("--profile", "home (the default): weeks of wear. clinic: one ECG."),
            CommonOptions.Model(),
            CommonOptions.Choice<RuleSet>("--rules", "The rules that take part in the verdict."),
            CommonOptions.Sensitivity(),
            CommonOptions.Detector());
        command.Validators.Add(result =>
        {
            if (result.GetResult(speed) is not null && result.GetResult(replay) is null)
            {
                result.AddError("--speed needs --replay.");
            }

            if (frontEnd.AreGiven(result) && result.GetResult(replay) is not null)
            {
                result.AddError("A replay has its own emulated chip, so it takes no --front-end or --port.");
            }
        });
        command.RunUntilStopped(async (parsed, stop) =>
        {
            // A recording's records must not land, unasked, among those of the patient who wears the device.
            var path = parsed.GetValue(replay);
            var defaults = path is null ? null : new MonitorSettings { State = MonitorSettings.DefaultState("replay") };
            var read = options.Read(parsed, defaults);
            if ((read is not null && path is null ? frontEnd.Apply(parsed, read) : read) is not { } settings)
            {
                return ExitCode.WrongUsage;
            }

            // A clinic must never take a made-up heart for its patient's.
            var emulated = path is null && settings.FrontEnd.Kind == FrontEndKind.Emulated;
            settings = emulated ? settings with { Server = null } : settings;

            var pace = parsed.GetValue(speed) ?? EmulationOptions.MaxSpeed;
            var canPause = path is not null && pace == EmulationOptions.MaxSpeed;
            using var printer = new MonitorPrinter(
                parsed.InvocationConfiguration, settings, parsed.GetValue(json), mayWait: canPause);
            if (emulated)
            {
                printer.Warn("The front end is emulated: this ECG is synthetic, and no clinic is contacted.");
            }

            try
            {
                var live = FrontEndSettings.Options(settings);
                var summary = await (path is null
                    ? new MonitorHost(settings, () => LiveFrontEnd.Open(live), printer).RunAsync(stop)
                    : ReplayAsync(path, ReadingFlags.Of(parsed), pace, settings, printer, stop));
                var printed = printer.Finish(summary);
                return printed && summary is { Fault: null, NotKept: 0 } ? ExitCode.Done : ExitCode.Failed;
            }
            catch (FrontEndException fault) when (path is null)
            {
                printer.Warn(FrontEndSettings.InUsersWords(fault.Message));
                printer.Warn("Without a board, try `edge-ecg demo`, or `--front-end emulated` or `--replay PATH`.");
                return ExitCode.Failed;
            }
        });
        return command;
    }

    private static async Task<MonitorSummary> ReplayAsync(
        string path,
        ReadOptions reading,
        double speed,
        MonitorSettings settings,
        MonitorPrinter printer,
        CancellationToken stop)
    {
        var found = Recordings.Find(path);
        using var recording = found is [var only]
            ? Recordings.Open(only, reading)
            : throw new IOException($"A replay plays one recording, and {path} holds {found.Count}.");
        printer.ReplaySeconds = recording.Length / recording.RateHz;
        var frames = new RecordingFrames(recording);
        var patient = recording.Patient with { Placement = settings.Patient.Placement };
        var host = new MonitorHost(
            settings with { Patient = patient }, () => new EmulatedFrontEnd(frames, speed), printer)
        {
            ReplaySeconds = printer.ReplaySeconds,
            CanPause = speed == EmulationOptions.MaxSpeed,
        };
        var said = recording.Warnings.ToList();
        said.ForEach(printer.Warn);
        var summary = await host.RunAsync(stop);
        recording.Warnings.Except(said).ToList().ForEach(printer.Warn);
        return summary;
    }

    private static double ParseSpeed(ArgumentResult result)
    {
        var text = result.Tokens[0].Value;
        if (text == "max")
        {
            return EmulationOptions.MaxSpeed;
        }

        if (!double.TryParse(text, CultureInfo.InvariantCulture, out var speed)
            || speed is not (>= SlowestSpeed and <= FastestSpeed))
        {
            result.AddError($"--speed must be max, or a number from {SlowestSpeed} to {FastestSpeed}.");
        }

        return speed;
    }
}
