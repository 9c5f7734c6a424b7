using System.CommandLine;
using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Beats;
using EdgeEcg.Cli.Evaluation;
using EdgeEcg.Cli.Training;
using EdgeEcg.Formats.Wfdb;
using EdgeEcg.Inference.Beats;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Commands;

/// <summary><c>edge-ecg export-beat-windows</c>: what <c>beat-cnn</c> sees of annotated beats, for training.</summary>
internal static class ExportBeatWindowsCommand
{
    public static Command Create()
    {
        var folder = new Option<string>("--out")
        {
            Description = "The folder for beat.npy and symbol.npy, which holds each annotation's character code.",
            HelpName = "DIR",
            Required = true,
        };
        var command = new Command("export-beat-windows", "Write annotated beats as NumPy arrays, for training.")
        {
            folder,
        };
        return Suite.Wire(command, Export, Suite.MitBihSplit());

        Report Export(Suite suite)
        {
            var records = suite.Annotated(Cut);
            var outFolder = Directory.CreateDirectory(suite.Parsed.GetRequiredValue(folder)).FullName;
            using var beats = new NpyWriter(Path.Combine(outFolder, $"{BeatCutter.Input}.npy"));
            using var symbols = new NpyWriter(Path.Combine(outFolder, "symbol.npy"));
            foreach (var (symbol, samples) in records.SelectMany(record => record))
            {
                beats.Add(samples, 1, BeatCutter.Length);
                symbols.Add([symbol]);
            }

            return Report.Of(Suite.Counted(records.Count).Add("beats", records.Sum(r => r.Count), 0, "were written"));
        }
    }

    /// <summary>The beats around the annotations' peaks, without those that no lead shows whole.</summary>
    internal static List<(char Symbol, float[] Samples)> Cut(IRecording recording, IReadOnlyList<WfdbAnnotation> notes)
    {
        var annotated = notes.Where(note => note.IsBeat && note.Sample < recording.Length)
            .OrderBy(note => note.Sample).ToList();
        var (source, cut, decided) = (new RecordingFrames(recording), new List<(char, float[])>(), 0);
        var cutter = new BeatCutter(source.Montage, samples =>
        {
            cut.Add((annotated[decided].Symbol, [.. samples]));
            return BeatClass.Unclassified;
        });
        cutter.Decide(
            [.. annotated.Select(note => (long)Math.Round(note.Sample * SampleClock.RateHz / recording.RateHz))],
            atEnd: false,
            Next);
        source.AtRate(SampleClock.RateHz).Feed(block =>
        {
            cutter.Push(block);
            cutter.Decide([], atEnd: false, Next);
        });
        cutter.Decide([], atEnd: true, Next);
        return cut;

        void Next(Beat _) => decided++;
    }
}
