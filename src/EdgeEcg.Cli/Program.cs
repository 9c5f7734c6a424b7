using System.CommandLine;
using EdgeEcg.Cli.Commands;
using EdgeEcg.Formats;

namespace EdgeEcg.Cli;

internal static class Program
{
    private const string Purpose = "An ECG monitor that sends only abnormal records to a clinic. Not a medical device.";

    internal static Verb[] Verbs(string[] args) =>
    [
        new("analyze", () => AnalyzeCommand.Create().WithReadingFlags()),
        new("detect", () => DetectCommand.Create().WithReadingFlags()),
        new("convert", () => ConvertCommand.Create().WithReadingFlags()),
        new("report", () => ReportCommand.Create().WithReadingFlags()),
        new("demo", DemoCommand.Create),
        new("monitor", () => MonitorCommand.Create().WithReadingFlags()),
        new("outbox", OutboxCommand.Create),
        new("enrol", EnrolCommand.Create),
        new("doctor", DoctorCommand.Create),
        new("wipe", WipeCommand.Create),
        new("clinic", () => ClinicCommand.Create(args)),
        new("evaluate", EvaluateCommand.Create),
        new("soak", SoakCommand.Create),
        new("fuzz", FuzzCommand.Create),
        new("rules", RulesCommand.Create),
        new("export-af", ExportAfCommand.Create),
        new("export-beats", ExportBeatsCommand.Create),
        new("export-candidates", ExportCandidatesCommand.Create),
        new("export-beat-windows", ExportBeatWindowsCommand.Create),
        new("export-inputs", ExportInputsCommand.Create),
    ];

    public static Task<int> Main(string[] args) => RunAsync(args, Console.Out, Console.Error);

    /// <summary>
    /// Commands print results to <paramref name="output"/>, and all else to <paramref name="error"/>.
    /// </summary>
    public static async Task<int> RunAsync(
        string[] args, TextWriter output, TextWriter error, CancellationToken cancellation = default)
    {
        // Making every command loads half the program, so the one that is named is made alone.
        var root = new RootCommand(Purpose);
        var verbs = Verbs(args);
        var named = Array.Find(verbs, verb => args.Length > 0 && verb.Name == args[0]);
        foreach (var verb in named is null ? verbs : [named])
        {
            root.Add(verb.Create());
        }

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
            var cause = Recordings.IsFileFault(fault) ? fault.Message
                : AtomicFile.IsTooLarge(fault) ? AtomicFile.TooLarge
                : $"{fault}";
            await error.WriteLineAsync($"edge-ecg: {cause}");
            return ExitCode.Failed;
        }
    }

    internal sealed record Verb(string Name, Func<Command> Create);
}
