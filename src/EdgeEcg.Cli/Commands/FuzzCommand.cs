using System.CommandLine;
using EdgeEcg.Cli.Fuzzing;
using EdgeEcg.Devices;
using EdgeEcg.Formats;

namespace EdgeEcg.Cli.Commands;

/// <summary><c>edge-ecg fuzz</c>: damaged input for all that reads files, uploads and serial ports.</summary>
internal static class FuzzCommand
{
    public static Dictionary<string, Func<IFuzzTarget>> Targets { get; } = new()
    {
        ["wfdb"] = () => new FileTarget(FileExamples.Wfdb()),
        ["annotations"] = () => new AnnotationTarget(),
        ["edf"] = () => new FileTarget(FileExamples.Edf()),
        ["dicom"] = () => new FileTarget(FileExamples.Dicom()),
        ["aecg"] = () => new FileTarget(FileExamples.Aecg()),
        ["muse"] = () => new FileTarget(FileExamples.Muse()),
        ["text"] = () => new FileTarget(FileExamples.Tables()),
        ["record"] = () => new RecordTarget(new UploadExamples().Record),
        ["status"] = () => new StatusTarget(new UploadExamples().Status),
        ["hackeeg"] = () => new SerialTarget(FrontEndKind.Hackeeg),
        ["cyton"] = () => new SerialTarget(FrontEndKind.Cyton),
    };

    public static Command Create()
    {
        var only = new Option<string[]>("--target") { Description = "Only this one. May be given again." }
            .AcceptOnlyFromAmong([.. Targets.Keys]);
        var samples = new Option<string>("--samples")
        {
            Description = "Damage these small recordings instead: a file, or a folder of them.",
            HelpName = "PATH",
        };
        var cases = new Option<int>("--cases") { Description = "For each target." }.Within(1000, 1, 1_000_000_000);
        var first = new Option<int>("--first") { Description = "The first case's number, which is its seed." }
            .Within(0, 0, 1_000_000_000);
        var folder = new Option<string>("--out")
        {
            Description = "Where the input of each finding is kept.",
            HelpName = "DIR",
            DefaultValueFactory = _ => "fuzz-findings",
        };
        var command = new Command("fuzz", "Feed damaged input to the readers of files, uploads and serial ports.")
        {
            only, samples, cases, first, folder,
        };
        command.RunUntilStopped(async (parsed, stop) =>
        {
            var chosen = parsed.GetValue(samples) is { } path
                ? [KeyValuePair.Create<string, Func<IFuzzTarget>>("samples", () => Samples(path))]
                : Targets.Where(one => parsed.GetValue(only) is not [_, ..] names || names.Contains(one.Key));
            var (output, exitCode) = (parsed.InvocationConfiguration.Output, ExitCode.Done);
            foreach (var (name, target) in chosen.TakeWhile(_ => !stop.IsCancellationRequested))
            {
                var fuzzer = new Fuzzer(name, target(), parsed.GetRequiredValue(folder));
                await fuzzer.RunAsync(Enumerable.Range(parsed.GetValue(first), parsed.GetValue(cases)), stop);
                await output.WriteLineAsync(
                    $"{name}: {fuzzer.Taken} taken, {fuzzer.Refused} refused, {fuzzer.Findings.Count} findings");
                foreach (var finding in fuzzer.Findings)
                {
                    await output.WriteLineAsync($"  case {finding.Case}, in {finding.Folder}: {finding.Cause}");
                    exitCode = ExitCode.Failed;
                }
            }

            return exitCode;
        });
        return command;
    }

    private static FileTarget Samples(string path) => Path.Exists(path) && Recordings.Find(path) is [_, ..] found
        ? new FileTarget([.. found.Select(FileExample.Of)])
        : throw new IOException($"There is no recording in {path}.");
}
