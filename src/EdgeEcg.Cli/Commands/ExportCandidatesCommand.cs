using System.CommandLine;
using System.Runtime.InteropServices;
using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Detection.Edge;
using EdgeEcg.Formats;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Commands;

/// <summary><c>edge-ecg export-candidates</c>: what the default detector sees, for models/training/detector.</summary>
internal static class ExportCandidatesCommand
{
    public static Command Create()
    {
        var paths = CommonOptions.Paths();
        var folder = new Option<string>("--out") { Description = "The folder to write to.", Required = true };
        var weights = new Option<string>("--weights") { Description = "The network to run.", Required = true };
        var command = new Command("export-candidates", "Write the detector's candidates and beats, to train it.")
        {
            paths, folder, weights,
        };
        command.Hidden = true;
        command.SetAction(parsed =>
        {
            using var batch = new Batch(parsed, "Exporting");
            try
            {
                using var file = File.OpenRead(parsed.GetRequiredValue(weights));
                var network = new CandidateNetwork(file);
                var target = Directory.CreateDirectory(parsed.GetRequiredValue(folder)).FullName;
                var outcomes = batch.Run(parsed.GetRequiredValue(paths), (path, recording) =>
                    Export(recording, network, Path.Combine(target, Recordings.NameOf(path))));
                foreach (var outcome in outcomes.Where(outcome => outcome.Fault is not null))
                {
                    batch.Warn(outcome.Fault!);
                }

                return batch.ExitCode;
            }
            catch (Exception fault) when (Recordings.IsFileFault(fault))
            {
                batch.Warn(fault.Message);
                return ExitCode.Failed;
            }
        });
        return command;
    }

    /// <summary>
    /// STEM.beats holds each beat's frame. STEM.candidates holds a row for each lead of each candidate: its frame,
    /// then as 16-bit floats its log odds, the lead's features and the shared ones. Frames are 64-bit, at 500 Hz.
    /// </summary>
    private static string Export(IRecording recording, CandidateNetwork network, string stem)
    {
        using var rows = new BinaryWriter(File.Create($"{stem}.candidates", 1 << 16));
        var source = new RecordingFrames(recording);
        var detector = new EdgeDetector(
            source.Montage.Fitted, network, (frame, logOdds, features) => Write(rows, frame, logOdds, features));
        var peaks = new List<long>();
        source.AtRate(SampleClock.RateHz).Feed(block => detector.Push(block, peaks));
        detector.Complete(peaks);
        using var beats = new BinaryWriter(File.Create($"{stem}.beats"));
        peaks.ForEach(beats.Write);
        return stem;
    }

    private static void Write(BinaryWriter rows, long frame, float logOdds, CandidateFeatures? features)
    {
        Span<Half> row = stackalloc Half[1 + CandidateFeatures.PerLeadCount + CandidateFeatures.SharedCount];
        row[0] = (Half)logOdds;
        foreach (var channel in features?.Leads ?? ChannelSet.Of(0))
        {
            for (var i = 0; features is not null && i < row.Length - 1; i++)
            {
                row[1 + i] = (Half)(i < CandidateFeatures.PerLeadCount
                    ? features.OfLeads[i][channel]
                    : features.Shared[i - CandidateFeatures.PerLeadCount]);
            }

            rows.Write(frame);
            rows.Write(MemoryMarshal.AsBytes(row));
        }
    }
}
