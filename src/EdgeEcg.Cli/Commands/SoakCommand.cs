using System.CommandLine;
using System.Text.Json.Nodes;
using EdgeEcg.Analysis;
using EdgeEcg.Cli.Monitoring;
using EdgeEcg.Cli.Soaking;
using EdgeEcg.Inference;
using EdgeEcg.Monitor;

namespace EdgeEcg.Cli.Commands;

/// <summary><c>edge-ecg soak</c>: a week of wear on a simulated clock.</summary>
internal static class SoakCommand
{
    public static Command Create()
    {
        var patients = Enum.GetValues<SoakPatient>().ToDictionary(Words.Of);
        var patient = new Option<string>("--patient") { Description = "Only this patient." }
            .AcceptOnlyFromAmong([.. patients.Keys]);
        var days = new Option<int>("--days") { Description = "From 1 to 60." }.Within(7, 1, 60);
        var minutes = new Option<int>("--day-minutes") { Description = "Shorten each day to about this." }
            .Within(1440, 10, 1440);
        var seed = new Option<int>("--seed") { Description = "Another life.", DefaultValueFactory = _ => 1 };
        var (model, json) = (CommonOptions.Model(), CommonOptions.Json());
        var command = new Command("soak", "Wear the home profile for a simulated week, and check what it sends.")
        {
            patient, days, minutes, seed, model, json,
        };
        command.SetAction(async (parsed, cancellation) =>
        {
            var (output, error) = (parsed.InvocationConfiguration.Output, parsed.InvocationConfiguration.Error);
            var network = ModelPacks.TryOpen(parsed.GetRequiredValue(model), error.WriteLine);
            using var owned = network as IDisposable;
            var assessor = new Assessor(new() { Classifier = network });
            await error.WriteLineAsync("Soaking. A full day takes a desktop core about a minute.");
            var (only, life) = (parsed.GetValue(patient), parsed.GetValue(seed));
            var runs = patients.Where(one => (only ?? one.Key) == one.Key).Select(one => Task.Run(() =>
            {
                var script = new SoakScript(one.Value, parsed.GetValue(days), parsed.GetValue(minutes) / 60.0, life);
                return (Name: one.Key, Soak: new Soak(one.Value, script, assessor, life, cancellation));
            }));
            try
            {
                var soaks = await Task.WhenAll(runs);
                foreach (var (name, soak) in soaks)
                {
                    await output.WriteLineAsync(parsed.GetValue(json) ? Json(name, soak) : Text(name, soak));
                }

                return soaks.All(one => one.Soak.Passed) ? ExitCode.Done : ExitCode.Failed;
            }
            catch (OperationCanceledException)
            {
                await error.WriteLineAsync("edge-ecg: stopped before the end.");
                return ExitCode.Failed;
            }
        });
        return command;
    }

    private static string Json(string name, Soak soak) => JsonLine.Of(new JsonObject
    {
        ["patient"] = name,
        ["passed"] = soak.Passed,
        ["signal_s"] = soak.Wear.Pipeline.Summary.SignalSeconds,
        ["false_urgent"] = soak.Others.Count(record => record.Urgent),
        ["routine"] = soak.Others.Count(record => !record.Urgent),
        ["most_routine_in_a_day"] = soak.MostRoutineInADay,
        ["vt_delay_s"] = soak.VtDelaySeconds is { } delay ? Math.Round(delay, 1) : null,
    });

    private static string Text(string name, Soak soak)
    {
        var summary = soak.Wear.Pipeline.Summary;
        var vt = soak.VtDelaySeconds is { } delay ? $"raised after {delay:0.0} s" : "MISSED";
        var records = soak.Wear.Records.Select(record =>
            $"  {MonitorText.Clock(record.RaisedS),9}  {record.Kind}, {(record.Urgent ? "URGENT" : "routine")}: "
                + record.Reason);
        return string.Join(
            Environment.NewLine,
            [
                $"{name}: {(soak.Passed ? "passed" : "FAILED")}. {Words.Duration(summary.SignalSeconds)} of ECG in "
                    + $"10 s windows: {summary.Normal} normal, {summary.Abnormal} abnormal, "
                    + $"{summary.Unreadable} unreadable.",
                .. records,
                $"  Besides the planted VT, which was {vt}: {soak.Others.Count(record => record.Urgent)} urgent, "
                    + $"and at most {soak.MostRoutineInADay} routine in a day.",
            ]);
    }
}
