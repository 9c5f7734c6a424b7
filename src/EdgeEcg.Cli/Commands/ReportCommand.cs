using System.CommandLine;
using EdgeEcg.Cli.Reporting;
using EdgeEcg.Formats;
using EdgeEcg.Formats.Reports;

namespace EdgeEcg.Cli.Commands;

/// <summary><c>edge-ecg report</c>: a recording's 12-lead page, or its Holter summary.</summary>
internal static class ReportCommand
{
    public static Command Create()
    {
        var input = new Argument<string>("PATH") { Description = "An ECG file (for WFDB, the .hea)." };
        var output = new Option<string>("--out")
        {
            Description = "The report: a .pdf, .svg or .png file.",
            HelpName = "FILE",
            Required = true,
        };
        output.Validators.Add(result =>
        {
            if (result.Tokens is [var token] && FormatOf(token.Value) is null)
            {
                result.AddError("--out must end in .pdf, .svg or .png.");
            }
        });
        var placement = CommonOptions.Placement();
        var command = new Command("report", "Draw a resting ECG's page, or a long recording's Holter summary.")
        {
            input, output, placement,
        };
        var flags = new AnalysisFlags(command);
        command.SetAction(parsed => Batch.Guarded(parsed, "Analysing", batch =>
        {
            var (source, path) =
                (new OneRecording(parsed.GetRequiredValue(input), parsed), parsed.GetRequiredValue(output));
            source.MakeRoomFor([path]);
            using var judge = flags.Open(parsed, batch.Warn);
            var maker = new FileReport(judge, parsed.GetResult(placement) is null ? null : parsed.GetValue(placement));
            foreach (var outcome in batch.Successes([source.Path], maker.Make))
            {
                outcome.Result!.Warnings.ToList().ForEach(batch.Warn);
                OneRecording.Write(
                    path, () => AtomicFile.Write(path, stream => outcome.Result.Write(stream, FormatOf(path)!.Value)));
            }
        }));
        return command;
    }

    private static ReportFormat? FormatOf(string path) => Enum.GetValues<ReportFormat>().Cast<ReportFormat?>()
        .FirstOrDefault(format => Path.GetExtension(path).Equals($".{format}", StringComparison.OrdinalIgnoreCase));
}
