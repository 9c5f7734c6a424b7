using System.CommandLine;
using EdgeEcg.Cli.Commands;
using EdgeEcg.Formats;

namespace EdgeEcg.Cli;

internal static class Program
{
    public static Task<int> Main(string[] args) => RunAsync(args, Console.Out, Console.Error);

    /// <summary>
    /// Commands print results to <paramref name="output"/>, and all else to <paramref name="error"/>.
    /// </summary>
    public static async Task<int> RunAsync(
        string[] args, TextWriter output, TextWriter error, CancellationToken cancellation = default)
    {
        var root = new RootCommand("An ECG monitor that sends only abnormal records to a clinic. Not a medical device.")
        {
            AnalyzeCommand.Create().WithReadingFlags(),
            DetectCommand.Create().WithReadingFlags(),
            ConvertCommand.Create().WithReadingFlags(),
            ReportCommand.Create().WithReadingFlags(),
            DemoCommand.Create(),
            MonitorCommand.Create().WithReadingFlags(),
            OutboxCommand.Create(),
            EnrolCommand.Create(),
            DoctorCommand.Create(),
            WipeCommand.Create(),
            ClinicCommand.Create(args),
            EvaluateCommand.Create(),
            SoakCommand.Create(),
            FuzzCommand.Create(),
            RulesCommand.Create(),
            ExportAfCommand.Create(),
            ExportBeatsCommand.Create(),
            ExportCandidatesCommand.Create(),
            ExportBeatWindowsCommand.Create(),
            ExportInputsCommand.Create(),
        };
        var parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0 && parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
        {
            foreach (var mistake in parsed.Errors)
            {
                await error.WriteLineAsync($"edge-ecg: {mistake.Message}");
            }

            await error.WriteLineAsync("Add --help to see how the command is used.");
            return ExitCode.WrongUsage;
        }

        var invocation = new InvocationConfiguration
        {
            Output = output,
            Error = error,
            ProcessTerminationTimeout = CleanStop.Patience,
            EnableDefaultExceptionHandler = false,
        };
        try
        {
            return await parsed.InvokeAsync(invocation, cancellation);
        }
        catch (Exception fault)
        {
            // A full disk needs its cause; only a bug needs its stack.
            await error.WriteLineAsync($"edge-ecg: {(Recordings.IsFileFault(fault) ? fault.Message : fault)}");
            return ExitCode.Failed;
        }
    }
}
