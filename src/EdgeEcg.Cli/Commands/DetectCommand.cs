using System.CommandLine;
using EdgeEcg.Formats;
using EdgeEcg.Formats.Wfdb;

namespace EdgeEcg.Cli.Commands;

/// <summary><c>edge-ecg detect</c>: the beats of each recording, as a WFDB annotation file.</summary>
internal static class DetectCommand
{
    public static Command Create()
    {
        var paths = CommonOptions.Paths();
        var folder = new Option<string>("--out")
        {
            Description = "The folder for RECORD.qrs.",
            HelpName = "DIR",
            Required = true,
        };
        var command = new Command("detect", "Find the beats of recordings, and write them as WFDB annotations.")
        {
            paths, folder,
        };
        var flags = new DetectionFlags(command);
        command.SetAction(parsed =>
        {
            using var batch = new Batch(parsed, "Detecting");
            using var detection = flags.Open(parsed, batch.Warn);
            var outFolder = parsed.GetRequiredValue(folder);
            var written = new Dictionary<string, string>();
            var outcomes = batch.Run(parsed.GetRequiredValue(paths), (path, recording) =>
                new Found(detection.Find(recording), WfdbAnnotations.RateToDeclare(path, recording.RateHz)));
            var exitCode = ExitCode.Done;
            foreach (var outcome in outcomes)
            {
                var target = Path.Combine(outFolder, $"{outcome.Name}.qrs");
                var fault = outcome.Fault ?? (!written.TryAdd(target, outcome.Path) && written[target] != outcome.Path
                    ? $"{outcome.Path} has the same name as {written[target]}: give it another --out folder."
                    : TryWrite(target, outcome.Result!));
                if (fault is null)
                {
                    batch.Print($"{outcome.Name}: {outcome.Result!.Beats.Count} beats in {target}");
                }
                else
                {
                    batch.Warn(fault);
                    exitCode = ExitCode.Failed;
                }
            }

            return exitCode;
        });
        return command;
    }

    private static string? TryWrite(string target, Found found)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(target))!);
            WfdbAnnotations.Write(target, found.Beats, found.DeclaredRateHz);
            return null;
        }
        catch (Exception fault) when (Recordings.IsFileFault(fault))
        {
            return $"{target} could not be written: {fault.Message}";
        }
    }

    private sealed record Found(List<WfdbAnnotation> Beats, double? DeclaredRateHz);
}
