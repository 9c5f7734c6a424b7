using System.Runtime.Intrinsics;
using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Beats;
using EdgeEcg.Analysis.Classifying;
using EdgeEcg.Signals;

namespace EdgeEcg.Inference.Tests;

/// <summary>
/// A pack of version 0.1, with seeded random weights: a float and an int8 convolution over the waveform, and a dense
/// layer over the context and two rules. Users' own packs are like it, so neither it nor its scores may ever change.
/// </summary>
public sealed class ReleasedPackTests : IDisposable
{
    private const string Fibrillation = "164889003";

    private readonly IEcgClassifier _pack =
        ModelPacks.TryOpen(Repository.Find("tests/Fixtures/0.1/pack"), Assert.Fail)!;

    public void Dispose() => ((IDisposable)_pack).Dispose();

    [Fact]
    public void Its_manifest_still_means_the_same()
    {
        Assert.Equal("tiny-1c78c382", _pack.Id);
        Assert.Equal(0.3, _pack.AbnormalThreshold(null), 1e-9);
        Assert.Equal(0.45, _pack.AbnormalThreshold(0.925), 1e-9);
        Assert.Equal(0.2, _pack.FindingThreshold(Fibrillation, ruleIsMet: true));
    }

    [Theory]
    [InlineData(10, 400, 0.4147, 0.7813, 0.7048)]
    [InlineData(10, 250, 0.5197, 0.8695, 0.8817)]
    [InlineData(8, 400, 0.4096, 0.7752, 0.7103)]
    public void It_still_gives_its_scores(int seconds, int rrFrames, double abnormal, double fibrillation, double norm)
    {
        var result = Classify(seconds, rrFrames);

        Assert.Equal<double>(
            [abnormal, fibrillation, norm],
            [result.PAbnormal, result.Scores[Fibrillation], result.Scores["NORM"]],
            (expected, given) => Math.Abs(expected - given) < 0.002);
    }

    [Fact]
    public void Buffers_that_are_used_again_carry_nothing_between_windows_lengths_or_threads()
    {
        (int Seconds, int RrFrames)[] windows = [(10, 400), (10, 250), (8, 400), (8, 300)];
        var first = Array.ConvertAll(windows, window => Classify(window.Seconds, window.RrFrames));
        var map = first[0].ActivationMap(Fibrillation);

        Parallel.For(0, 24, i => Assert.Equal(
            first[i % 4].PAbnormal, Classify(windows[i % 4].Seconds, windows[i % 4].RrFrames).PAbnormal));

        Assert.Equal(4, first.DistinctBy(result => result.PAbnormal).Count());
        Assert.NotNull(map);
        Assert.Equal(map, first[0].ActivationMap(Fibrillation));
    }

    // The window is drawn here and not filtered, so that only the pack's own inputs can move its scores.
    private Classification Classify(int seconds, int rrFrames)
    {
        var sizes = Vector256.Create(0.7f, 1, -0.6f, -0.9f, 0.5f, 1.3f, 1.2f, 0.9f);
        var frames = Enumerable.Range(0, seconds * SampleClock.RateHz).Select(i => i % rrFrames).Select(at => new Frame(
            sizes * (Bump(at, 40, 12, 120) + Bump(at, 100, 5, 1100) + Bump(at, 200, 20, 300)))).ToArray();
        var peaks = Enumerable.Range(0, frames.Length / rrFrames).Select(i => (i * rrFrames) + 100);
        return _pack.Classify(new Examination(new EcgWindow
        {
            StartSample = 0,
            Raw = frames,
            Filtered = frames,
            Beats = [.. peaks.Select(peak => new Beat(peak, BeatClass.Normal))],
            Montage = Montage.TwelveLead,
            Patient = new Patient(71, Sex.Female),
        }));

        static float Bump(int at, int peak, float width, float microvolts) =>
            microvolts * MathF.Exp(-(at - peak) * (at - peak) / (2 * width * width));
    }
}
