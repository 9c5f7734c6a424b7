using System.CommandLine;
using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Cli.Evaluation;
using EdgeEcg.Cli.Training;
using EdgeEcg.Formats.Wfdb;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Commands;

/// <summary><c>edge-ecg export-af</c>: what the AF evidence sees of each window, for training.</summary>
internal static class ExportAfCommand
{
    private const int SeenS = 20;

    public static Command Create()
    {
        var paths = CommonOptions.Paths();
        var file = new Option<string>("--out") { Description = "The .npy file.", HelpName = "FILE", Required = true };
        var command = new Command("export-af", "Write each window's evidence of AF as a NumPy array, for training.")
        {
            paths, file,
        };
        command.SetAction(parsed => Batch.Guarded(parsed, "Exporting", batch =>
        {
            using var rows = new NpyWriter(parsed.GetRequiredValue(file));
            var assessor = new Assessor(new());
            var outcomes = batch.Successes(
                parsed.GetRequiredValue(paths), (path, recording) =>
                    Rows(recording, AfShare(path, recording), assessor));
            foreach (var row in outcomes.SelectMany(outcome => outcome.Result!))
            {
                rows.Add(row, row.Length);
            }
        }));
        return command;
    }

    /// <summary>
    /// The share of AF in the labels of the 20 s before a moment. NaN without labels, and in flutter.
    /// </summary>
    private static Func<double, float> AfShare(string path, IRecording recording)
    {
        if (Path.ChangeExtension(path, ".atr") is var file && !File.Exists(file))
        {
            return _ => float.NaN;
        }

        var labels =
            new RhythmLabels(WfdbAnnotations.Read(file), recording.RateHz, recording.Length / recording.RateHz);
        var (af, flutter) = (labels.Labelled("(AFIB"), labels.Labelled("(AFL"));
        return end => Share(flutter, end) > 0 ? float.NaN : Share(af, end);

        static float Share(List<(double Start, double End)> spans, double end) =>
            (float)spans.Sum(span => Math.Max(0, Math.Min(span.End, end) - Math.Max(span.Start, end - SeenS))) / SeenS;
    }

    /// <summary>
    /// A row is the window's share of AF and its features. A 12-lead ECG is seen whole, and as a wearable with one
    /// lead or two would see it.
    /// </summary>
    private static List<float[]> Rows(IRecording recording, Func<double, float> afShare, Assessor assessor)
    {
        var source = new RecordingFrames(recording);
        var (frames, rows) = (source.ReadToEnd(), new List<float[]>());
        var (ii, v1) = (Lead.II.Sources(), Lead.V1.Sources());
        ChannelSet[] fewer = source.Montage == Montage.TwelveLead ? [ii, ChannelSet.Limbs, ii | v1] : [];
        foreach (var montage in fewer.Select(leads => new Montage(leads, ChannelSet.None)).Prepend(source.Montage))
        {
            var evidence = new AfEvidence();
            WindowCutter.Run(FrameSources.FromMemory(frames, source.RateHz, montage), recording.Patient, window =>
            {
                if (evidence.Features(window.Beats, assessor.Assess(window)) is { } features)
                {
                    rows.Add([afShare(SampleClock.Seconds(window.EndSample)), .. features.Select(one => (float)one)]);
                }
            });
        }

        return rows;
    }
}
