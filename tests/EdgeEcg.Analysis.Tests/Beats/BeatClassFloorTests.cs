using EdgeEcg.Analysis.Beats;
using EdgeEcg.Formats;
using EdgeEcg.Formats.Wfdb;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Tests.BeatClasses;

/// <summary>MIT-BIH records that the network never learned from.</summary>
public sealed class BeatClassFloorTests
{
    [Theory]
    [InlineData("100", "A", BeatClass.Supraventricular, 0.85, 0.85)]
    [InlineData("221", "V", BeatClass.Ventricular, 0.97, 0.97)]
    [InlineData("233", "VF", BeatClass.Ventricular, 0.95, 0.97)]
    [InlineData("107", "/", BeatClass.Paced, 0.8, 0.98)]
    public void A_records_labelled_beats_are_found_with_few_others(
        string record, string symbols, BeatClass wanted, double leastSensitivity, double leastPrecision)
    {
        var header = TestData.Find($"mitdb/{record}.hea");
        var (beats, rateHz) = Classify(header);
        var called = beats.Where(beat => beat.Class == wanted).Select(b => SampleClock.Seconds(b.Sample)).ToList();
        var labelled = WfdbAnnotations.Read(Path.ChangeExtension(header, ".atr"))
            .Where(note => symbols.Contains(note.Symbol)).Select(note => note.Sample / rateHz).ToList();

        double hits = labelled.Count(time => called.Exists(other => Math.Abs(other - time) <= 0.15));

        Assert.InRange(hits / labelled.Count, leastSensitivity, 1);
        Assert.InRange(hits / called.Count, leastPrecision, 1);
    }

    [Fact]
    public void Half_an_hour_of_fibrillation_has_few_supraventricular_beats()
    {
        var (beats, _) = Classify(TestData.Find("mitdb/221.hea"));

        Assert.InRange(beats.Average(beat => beat.Class == BeatClass.Supraventricular ? 1 : 0), 0, 0.03);
    }

    private static (List<Beat> Beats, double RateHz) Classify(string header)
    {
        using var recording = Recordings.Open(header);
        var (source, beats) = (new RecordingFrames(recording), new List<Beat>());
        var finder = new BeatFinder(source.Montage, beats.Add);
        source.AtRate(SampleClock.RateHz).Feed(finder.Push);
        finder.Complete();
        return (beats, recording.RateHz);
    }
}
