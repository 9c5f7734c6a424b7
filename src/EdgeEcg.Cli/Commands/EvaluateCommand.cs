using System.CommandLine;
using System.Text.Json.Nodes;
using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Detection;
using EdgeEcg.Cli.Evaluation;
using EdgeEcg.Inference;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Commands;

/// <summary><c>edge-ecg evaluate</c>: the documented figures, measured on annotated data.</summary>
internal static class EvaluateCommand
{
    public static Command Create() => new("evaluate", "Measure accuracy on annotated data, such as MIT-BIH and PTB-XL.")
    {
        Beats(),
        AlarmSuite.Create(),
        Triage(),
        Rules(),
        Tabled("intervals", "PR, QRS and QT, on a folder with truth.csv.", Intervals),
        Tabled("quality", "When a retake is asked for, on a folder with truth.csv.", Quality),
        Audit(),
    };

    private static Command Beats()
    {
        var command = new Command("beats", "Beats and their classes, on WFDB records with .atr annotations.");
        var flags = new DetectionFlags(command);
        return Suite.Wire(command, Measure, Suite.MitBihSplit());

        Report Measure(Suite suite)
        {
            using var detection = flags.Open(suite.Parsed, suite.Batch.Warn);
            var records = suite.Annotated(
                (recording, reference) => Tuple.Create(reference, detection.Find(recording), recording.RateHz));
            var tally = new BeatTally();
            records.ForEach(record => tally.Add(record.Item1, record.Item2, record.Item3));
            return Report.Of(tally.AddTo(Suite.Counted(records.Count)));
        }
    }

    private static Command Triage()
    {
        var byGroup = new Option<bool>("--by-group")
        {
            Description = "Add se, sp and auc by sex and age band, with 95 % confidence intervals.",
        };
        var withoutLead = new Option<string>("--without-lead") { Description = "Take this electrode off." }
            .AcceptOnlyFromAmong([.. Enum.GetNames<Electrodes>().Except([nameof(Electrodes.None)])]);
        var anonymous = new Option<bool>("--anonymous") { Description = "Withhold age and sex." };
        var throughChip = new Option<bool>("--through-chip")
        {
            Description = $"Add up to {Stress.MainsUv} µV of mains and {Stress.DriftUv} µV of drift, and acquire "
                + "through the emulated ADS1298, with electrode offsets.",
        };
        var seed = Seed();
        var command = new Command("triage", "Verdicts and findings, on PTB-XL or a folder with truth.csv.")
        {
            byGroup, withoutLead, anonymous, throughChip, seed,
        };
        var flags = new AnalysisFlags(command);
        return Suite.Wire(command, suite =>
        {
            var parsed = suite.Parsed;
            using var judge = flags.Open(parsed, suite.Batch.Warn);
            var off = parsed.GetValue(withoutLead) is { } name ? Enum.Parse<Electrodes>(name) : Electrodes.None;
            var stress = new Stress(off, parsed.GetValue(anonymous), parsed.GetValue(throughChip));
            var records = suite.Judged(judge, stress, parsed.GetValue(seed));
            var figures = TriageFigures.AddTo(Suite.Counted(records.Count), records);
            if (!parsed.GetValue(byGroup))
            {
                return Report.Of(figures);
            }

            var (groups, json) = (GroupFigures.Of(records, parsed.GetValue(seed)), figures.ToJson());
            json["groups"] = new JsonArray([.. groups.Select(group => group.ToJson())]);
            return new Report([figures.ToText(), "", .. GroupFigures.Table(groups)], [json]);
        });
    }

    private static Command Rules() => Suite.Wire(
        new Command("rules", "Each rule's sensitivity and precision, on PTB-XL or a folder with truth.csv."),
        suite =>
        {
            using var judge = new RecordingJudge(new AssessorOptions(), QrsDetectors.Default);
            var figures = RuleFigures.Of(suite.Judged(judge, new Stress()));
            return new Report(
                RuleFigures.Table((new DirectoryInfo(suite.Folder).Name, figures)),
                figures.Select(figure => new JsonObject
                {
                    ["code"] = figure.Rule.Code,
                    ["name"] = figure.Rule.Name,
                    ["labelled"] = figure.Labelled,
                    ["stated"] = figure.Stated,
                    ["se"] = figure.Sensitivity is { } se ? Math.Round(se, 2) : null,
                    ["ppv"] = figure.Precision is { } ppv ? Math.Round(ppv, 2) : null,
                }));
        });

    private static Command Audit()
    {
        var (model, seed) = (CommonOptions.Model(), Seed());
        var flip = new Option<double?>("--flip")
        {
            Description = "Measure the audit itself: flip a label in this share of the records. No file is changed.",
            HelpName = "SHARE",
            CustomParser = result =>
            {
                if (!double.TryParse(result.Tokens[0].Value, out var share) || share is not (> 0 and <= 1))
                {
                    result.AddError("--flip must be above 0 and at most 1.");
                }

                return share;
            },
        };
        var command = new Command("audit", "List the labels that both the rules and the network dispute.")
        {
            model, flip, seed,
        };
        return Suite.Wire(command, suite =>
        {
            var labelled = RestingSet.Read(suite.Folder);
            var network = ModelPacks.TryOpen(suite.Parsed.GetRequiredValue(model), suite.Batch.Warn)
                ?? throw new InvalidDataException("The audit needs a network beside the rules: give it a --model.");
            using var owned = network as IDisposable;
            var records = suite.Results(labelled.Where(suite.Includes), record => record.Header, (record, recording) =>
                new AuditedRecord(record, LabelAudit.Opinions(recording, record.PatientIn(recording), network)));
            var vocabulary = LabelAudit.Vocabulary(labelled);
            return suite.Parsed.GetValue(flip) is { } share
                ? Report.Of(FlipTrial.AddTo(
                    Suite.Counted(records.Count), records, vocabulary, share, suite.Parsed.GetValue(seed)))
                : LabelAudit.List(records, vocabulary, suite.Folder);
        });
    }

    private static Figures Intervals(Figures figures, List<Tuple<CsvRow, Assessment>> records) =>
        IntervalFigures.AddTo(figures, records.ConvertAll(record => (record.Item1, record.Item2.Measurements)));

    private static Figures Quality(Figures figures, List<Tuple<CsvRow, Assessment>> records)
    {
        var right = records.ToLookup(
            record => record.Item1.IsYes("retake"),
            record => record.Item1.IsYes("retake") == record.Item2.Quality.Retake);
        var (retaken, passed) = (right[true].Count(agrees => agrees), right[false].Count(agrees => agrees));
        return figures
            .Percent("accuracy", retaken + passed, records.Count, "of the records judged as their graders did")
            .Percent("se", retaken, right[true].Count(), "of the unacceptable ones retaken")
            .Percent("sp", passed, right[false].Count(), "of the acceptable ones passed");
    }

    private static Command Tabled(
        string name, string description, Func<Figures, List<Tuple<CsvRow, Assessment>>, Figures> measure)
    {
        var command = new Command(name, description);
        var flags = new AnalysisFlags(command);
        return Suite.Wire(command, suite =>
        {
            using var judge = flags.Open(suite.Parsed, suite.Batch.Warn);
            var records = suite.Results(
                CsvTable.Read(suite.Folder, CsvTable.Truth)
                    .Where(row => suite.Split is null || row["split"] == suite.Split),
                row => Path.Combine(suite.Folder, row["path"]),
                (row, recording) => Tuple.Create(row, judge.Judge(recording).Worst!));
            return Report.Of(measure(Suite.Counted(records.Count), records));
        });
    }

    private static Option<int> Seed() =>
        new("--seed") { Description = "The seed of all that is drawn at random. The default is 0.", HelpName = "N" };
}
