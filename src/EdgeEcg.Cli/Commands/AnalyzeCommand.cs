using System.CommandLine;
using System.Text.Json.Nodes;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Commands;

/// <summary><c>edge-ecg analyze</c>: a verdict with reasons for each recording.</summary>
internal static class AnalyzeCommand
{
    public static Command Create()
    {
        var (paths, json) = (CommonOptions.Paths(), CommonOptions.Json());
        var command =
            new Command("analyze", "Judge recordings: normal, abnormal or unreadable, with reasons.") { paths, json };
        var flags = new AnalysisFlags(command);
        var placement = CommonOptions.Placement();
        var csv = new Option<bool>("--csv") { Description = "Print a table that is safe to open in a spreadsheet." };
        command.Add(placement);
        command.Add(csv);
        command.Validators.Add(result =>
        {
            if (result.GetValue(csv) && result.GetValue(json))
            {
                result.AddError("Give --csv or --json, not both.");
            }
        });
        command.SetAction(parsed =>
        {
            using var batch = new Batch(parsed, "Analysing");
            using var judge = flags.Open(parsed, batch.Warn);
            Placement? placed = parsed.GetResult(placement) is null ? null : parsed.GetValue(placement);
            var outcomes = batch.Run(parsed.GetRequiredValue(paths), (_, recording) => judge.Judge(recording, placed));
            if (parsed.GetValue(csv))
            {
                batch.Print(AssessmentTable.Header);
            }

            foreach (var outcome in outcomes)
            {
                if (parsed.GetValue(json) || parsed.GetValue(csv))
                {
                    var fields = outcome.Result is { } verdict
                        ? AssessmentPrinter.Json(outcome.Name, verdict)
                        : new JsonObject { ["record"] = outcome.Name, ["error"] = outcome.Fault };
                    batch.Print(parsed.GetValue(csv) ? AssessmentTable.Row(fields, outcome.Path) : JsonLine.Of(fields));
                }
                else if (outcome.Result is { } verdict)
                {
                    batch.Print(AssessmentPrinter.Text(outcome.Name, verdict));
                }
                else
                {
                    batch.Warn(outcome.Fault!);
                }
            }

            return batch.ExitCode;
        });
        return command;
    }
}
