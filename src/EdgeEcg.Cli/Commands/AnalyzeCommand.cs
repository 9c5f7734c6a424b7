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
        var placement = CommonOptions.Choice<Placement>(
            "--placement", "Where the limb electrodes were: limbs (the default), or the torso after Mason and Likar.");
        command.Add(placement);
        command.SetAction(parsed =>
        {
            using var batch = new Batch(parsed, "Analysing");
            using var judge = flags.Open(parsed, batch.Warn);
            Placement? placed = parsed.GetResult(placement) is null ? null : parsed.GetValue(placement);
            var outcomes = batch.Run(parsed.GetRequiredValue(paths), (_, recording) => judge.Judge(recording, placed));
            foreach (var outcome in outcomes)
            {
                if (parsed.GetValue(json))
                {
                    batch.Print(JsonLine.Of(outcome.Result is { } verdict
                        ? AssessmentPrinter.Json(outcome.Name, verdict)
                        : new JsonObject { ["record"] = outcome.Name, ["error"] = outcome.Fault }));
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
