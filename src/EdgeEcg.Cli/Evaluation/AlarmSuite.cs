using System.CommandLine;
using EdgeEcg.Analysis;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Inference;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Evaluation;

/// <summary>
/// <c>edge-ecg evaluate alarms</c>: plays annotated records through the emulated chip and the home profile.
/// </summary>
internal static class AlarmSuite
{
    public static Command Create()
    {
        var model = CommonOptions.Model();
        var command = new Command("alarms", "What the home profile raises, on WFDB records with .atr annotations.")
        {
            model,
        };
        return Suite.Wire(command, suite =>
        {
            var network = ModelPacks.TryOpen(suite.Parsed.GetRequiredValue(model), suite.Batch.Warn);
            using var owned = network as IDisposable;
            var assessor = new Assessor(new() { Classifier = network });
            var records =
                suite.Annotated((recording, notes) => Tuple.Create(notes, recording.RateHz, Play(recording, assessor)));
            var tally = new AlarmTally();
            records.ForEach(record => tally.Add(record.Item1, record.Item2, record.Item3));
            return Report.Of(tally.AddTo(Suite.Counted(records.Count)));
        });
    }

    private static Wear Play(IRecording recording, Assessor assessor)
    {
        using var chip = new EmulatedFrontEnd(new RecordingFrames(recording), EmulationOptions.MaxSpeed);
        var (wear, frames) =
            (new Wear(chip.Montage, new() { Patient = recording.Patient }, assessor), new Frame[SampleClock.RateHz]);
        chip.Start();
        while (chip.Read(frames) is { IsEnd: false } block)
        {
            wear.Pipeline.Push(frames.AsSpan(0, block.Count), block.Off);
        }

        wear.Pipeline.Complete();
        return wear;
    }
}
