using System.CommandLine;
using EdgeEcg.Formats;
using EdgeEcg.Formats.Wfdb;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Evaluation;

/// <summary>One run of an <c>evaluate</c> command over a data set.</summary>
/// <param name="Split">Null for the whole set.</param>
internal sealed record Suite(ParseResult Parsed, Batch Batch, string Folder, string? Split)
{
    /// <summary>Gives a command the arguments that all evaluations take, and prints what it measures.</summary>
    public static Command Wire(Command command, Func<Suite, Report> measure, Option<string>? split = null)
    {
        var (folder, json) = (new Argument<string>("FOLDER") { Description = "The data set." }, CommonOptions.Json());
        split ??= new("--split") { Description = "Only this split. PTB-XL's are train, validation and test." };
        command.Add(folder);
        command.Add(split);
        command.Add(json);
        command.SetAction(parsed => Batch.Guarded(parsed, "Evaluating", batch =>
        {
            var report = measure(new Suite(parsed, batch, parsed.GetRequiredValue(folder), parsed.GetValue(split)));
            foreach (var line in parsed.GetValue(json) ? report.Json.Select(JsonLine.Of) : report.Text)
            {
                batch.Print(line);
            }
        }));
        return command;
    }

    public static Option<string> MitBihSplit() =>
        new Option<string>("--split") { Description = "Only this part of MIT-BIH." }
            .AcceptOnlyFromAmong([.. BeatTally.Splits]);

    public static Figures Counted(int records) => new Figures().Add("records", records, 0, "that were read");

    /// <summary>The result for each item whose recording can be read. The others are named, and fail the run.</summary>
    public List<TResult> Results<TItem, TResult>(
        IEnumerable<TItem> items, Func<TItem, string> pathOf, Func<TItem, IRecording, TResult> work)
        where TResult : class
    {
        var byPath = items.DistinctBy(pathOf).ToDictionary(pathOf);
        var outcomes = Batch.Successes(byPath.Keys, (path, recording) => work(
            byPath.TryGetValue(path, out var item)
                ? item
                : throw new InvalidDataException($"{path} has no labels: its row must name the file, not its folder."),
            recording));
        return outcomes.Select(outcome => outcome.Result!).ToList() is { Count: > 0 } results
            ? results
            : throw new InvalidDataException("No annotated record is in that folder and split.");
    }

    /// <summary>The result for each WFDB record of the split that has reference annotations.</summary>
    public List<TResult> Annotated<TResult>(Func<IRecording, IReadOnlyList<WfdbAnnotation>, TResult> work)
        where TResult : class => Results(
            Directory.GetFiles(Folder, "*.hea").Order(StringComparer.Ordinal).Where(header =>
                File.Exists(Path.ChangeExtension(header, ".atr"))
                && IsInSplit(Recordings.NameOf(header))),
            header => header,
            (header, recording) => work(recording, WfdbAnnotations.Read(Path.ChangeExtension(header, ".atr"))));

    public bool Includes(LabelledRecord record) => Split is null || record.Split == Split;

    /// <summary>Judges the resting ECGs of the split. A record's seed is its place there plus the given one.</summary>
    public List<JudgedRecord> Judged(RecordingJudge judge, Stress stress, int seed = 0) => Results(
        RestingSet.Read(Folder).Where(Includes).Index(),
        record => record.Item.Header,
        (record, recording) =>
        {
            var patient = record.Item.PatientIn(recording);
            return new JudgedRecord(record.Item, patient, stress.Judge(judge, recording, patient, seed + record.Index));
        });

    private bool IsInSplit(string record) => Split is null || (BeatTally.Splits.Contains(Split)
        ? BeatTally.IsInSplit(record, Split)
        : CsvTable.Read(Folder, CsvTable.Truth)
            .Any(row => row["split"] == Split && Recordings.NameOf(row["path"]) == record));
}
