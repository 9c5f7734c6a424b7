using System.CommandLine;
using EdgeEcg.Formats;

namespace EdgeEcg.Cli.Commands;

/// <summary><c>edge-ecg convert</c>: a recording in another format.</summary>
internal static class ConvertCommand
{
    public static Command Create()
    {
        var formats = string.Join(", ", ExportFormat.All.Select(format => $"{format.Extension} ({format.Name})"));
        var input = new Argument<string>("IN") { Description = "An ECG file (for WFDB, the .hea)." };
        var output = new Argument<string>("OUT") { Description = $"The file to write, which ends in {formats}." };
        output.Validators.Add(result =>
        {
            if (result.Tokens is [var token] && ExportFormat.Of(token.Value) is null)
            {
                result.AddError($"OUT must end in one of {formats}.");
            }
        });
        var command = new Command("convert", "Write a recording's ECG channels in another format.") { input, output };
        command.SetAction(parsed => Batch.Guarded(parsed, "Converting", batch =>
        {
            var path = parsed.GetRequiredValue(output);
            var (recording, format) =
                (new OneRecording(parsed.GetRequiredValue(input), parsed), ExportFormat.Of(path)!);
            recording.MakeRoomFor(format.FilesOf(path));
            OneRecording.Write(path, () => format.Save(recording.Open, path));
            recording.Warnings.ToList().ForEach(batch.Warn);
        }));
        return command;
    }
}
