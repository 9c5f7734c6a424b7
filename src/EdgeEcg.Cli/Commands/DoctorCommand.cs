using System.CommandLine;
using System.Globalization;
using System.Text.Json.Nodes;
using EdgeEcg.Cli.Monitoring;
using EdgeEcg.Monitor.Doctor;

namespace EdgeEcg.Cli.Commands;

/// <summary><c>edge-ecg doctor</c>: checks a device under the monitor's own settings.</summary>
internal static class DoctorCommand
{
    private const int DefaultSeconds = 60, FewestSeconds = 2, MostSeconds = 86_400;

    public static Command Create()
    {
        var json = CommonOptions.Json();
        var seconds = new Option<int>("--seconds")
        {
            Description = "For how long to count lost samples.",
            HelpName = "N",
            DefaultValueFactory = _ => DefaultSeconds,
            CustomParser = result =>
            {
                if (!int.TryParse(result.Tokens[0].Value, CultureInfo.InvariantCulture, out var value)
                    || value is < FewestSeconds or > MostSeconds)
                {
                    result.AddError($"--seconds must be a whole number from {FewestSeconds} to {MostSeconds}.");
                }

                return value;
            },
        };
        var command = new Command("doctor", "Check the device, and say how to mend each fault.") { json, seconds };
        var frontEnd = new FrontEndFlags(command);
        var options = new SettingsOptions(command, SettingsOptions.Server(), CommonOptions.Model());
        command.RunUntilStopped(async (parsed, stop) =>
        {
            if (options.Read(parsed) is not { } read || frontEnd.Apply(parsed, read) is not { } settings)
            {
                return ExitCode.WrongUsage;
            }

            var (output, error) = (parsed.InvocationConfiguration.Output, parsed.InvocationConfiguration.Error);
            var statuses = new List<CheckStatus>();
            try
            {
                await Checkup.RunAsync(settings, parsed.GetValue(seconds), Report, Tell, stop);
            }
            catch (OperationCanceledException) when (stop.IsCancellationRequested)
            {
                Tell("Stopped before every check was done.");
                return ExitCode.Failed;
            }

            output.WriteLine(Summary(statuses, parsed.GetValue(json)));
            return statuses.Contains(CheckStatus.Fail) ? ExitCode.Failed : ExitCode.Done;

            void Tell(string line) => error.WriteLine($"edge-ecg: {line}");

            void Report(Check check)
            {
                statuses.Add(check.Status);
                output.WriteLine(parsed.GetValue(json) ? AsJson(check) : AsText(check));
            }
        });
        return command;
    }

    private static string AsJson(Check check) => JsonLine.Of(new JsonObject
    {
        ["type"] = "check",
        ["check"] = check.Name,
        ["status"] = CommonOptions.Word(check.Status),
        ["detail"] = check.Detail,
        ["remedy"] = check.Remedy,
    });

    private static string AsText(Check check)
    {
        var status = CommonOptions.Word(check.Status);
        var line = $"{(check.Remedy is null ? status : status.ToUpperInvariant())}  {check.Name,-12} {check.Detail}";
        return check.Remedy is null ? line : $"{line}{Environment.NewLine}{"",19}To mend: {check.Remedy}";
    }

    private static string Summary(List<CheckStatus> statuses, bool json)
    {
        var (passed, warned) = (Count(CheckStatus.Pass), Count(CheckStatus.Warn));
        var (failed, skipped) = (Count(CheckStatus.Fail), Count(CheckStatus.Skip));
        return json
            ? JsonLine.Of(new JsonObject
            {
                ["type"] = "summary",
                ["passed"] = passed,
                ["warned"] = warned,
                ["failed"] = failed,
                ["skipped"] = skipped,
            })
            : $"{passed} passed, {warned} warned, {failed} failed, {skipped} skipped.";

        int Count(CheckStatus status) => statuses.Count(one => one == status);
    }
}
