using EdgeEcg.Analysis;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Inference;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Tests;

/// <summary>Uses the public surface as docs/library.md does.</summary>
public class LibraryTests
{
    [Fact]
    public void A_program_judges_a_stream_window_by_window()
    {
        var network = ModelPacks.TryOpen(Repository.Find("models/edge"), Assert.Fail);
        using var owned = network as IDisposable;
        var assessor = new Assessor(new() { Classifier = network });
        var heart = new SyntheticHeart([new(Rhythm.Sinus, 10), new(Rhythm.AtrialFibrillation, 10)]);
        var verdicts = new List<Verdict>();
        var stream = new WindowCutter(
            heart.Montage, new Patient(40, Sex.Male), window => verdicts.Add(assessor.Assess(window).Verdict));

        stream.Push(heart.ReadToEnd());
        stream.Complete();

        Assert.Equal([Verdict.Normal, Verdict.Abnormal], verdicts);
    }
}
