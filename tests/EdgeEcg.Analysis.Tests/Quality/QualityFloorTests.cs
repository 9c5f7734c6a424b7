using EdgeEcg.Analysis.Quality;
using EdgeEcg.Formats.Wfdb;

namespace EdgeEcg.Analysis.Tests.Quality;

public class QualityFloorTests
{
    [Fact]
    public void Retakes_agree_with_the_graders_of_the_2011_challenge()
    {
        var answers = Rows("cinc2011").ConvertAll(row =>
            (Bad: row[2] == "yes", Asked: Trial.JudgeFile(TestData.Find($"cinc2011/{row[0]}"))[0].Retake));

        Assert.InRange(answers.Average(answer => answer.Bad == answer.Asked ? 100.0 : 0), 93, 100);
        Assert.InRange(answers.Where(answer => answer.Bad).Average(answer => answer.Asked ? 100.0 : 0), 85, 100);
    }

    [Fact]
    public void Hospital_ecgs_are_read_and_their_arms_are_found_when_swapped()
    {
        var records = Rows("chapman").Take(200).Select(row => Trial.Read(TestData.Find($"chapman/{row[0]}")).Frames);
        var reports = records.Select(frames => (AsIs: frames.Judge(), Swapped: frames.SwapArms().Judge())).ToList();

        Assert.All(reports, report => Assert.True(report.AsIs.MayBeNormal));
        Assert.InRange(reports.Count(report => report.AsIs.Retake), 0, 5);
        Assert.InRange(reports.Count(report => report.Swapped.Swap != LimbSwap.None), 185, 200);
    }

    [Theory]
    [InlineData("mitdb/108")]
    [InlineData("mitdb/203")]
    [InlineData("mitdb/107")]
    public void Hard_holter_records_are_read_and_hold_no_fibrillation(string record)
    {
        var reports = Trial.JudgeFile(TestData.Find($"{record}.hea"));

        Assert.InRange(reports.Count(report => !report.Readable), 0, reports.Count / 50);
        Assert.All(reports, report => Assert.Null(report.FibrillationReason));
    }

    [Theory]
    [InlineData("nstdb/em")]
    [InlineData("nstdb/ma")]
    public void Recorded_noise_is_neither_normal_nor_fibrillation(string record) => Assert.All(
        Trial.JudgeFile(TestData.Find($"{record}.hea")),
        report => Assert.Equal((false, null), (report.MayBeNormal, report.FibrillationReason)));

    [Theory]
    [InlineData("vfdb/422")]
    [InlineData("vfdb/426")]
    [InlineData("vfdb/609")]
    public void Each_episode_of_fibrillation_is_called_within_eight_seconds(string record)
    {
        const int FramesPerSample = 2;
        var (frames, montage) = Trial.Read(TestData.Find($"{record}.hea"));
        var notes = WfdbAnnotations.Read(TestData.Find($"{record}.atr"));
        var onsets = notes.Where((note, i) => note.Note.StartsWith("(VF", StringComparison.Ordinal)
            && (i + 1 == notes.Count || (notes[i + 1].Sample - note.Sample) * FramesPerSample > 10 * Trial.Second))
            .Select(note => (int)note.Sample * FramesPerSample).ToList();

        Assert.NotEmpty(onsets);
        Assert.All(onsets, onset => Assert.Contains(Enumerable.Range(1, 8), second =>
            Trial.FibrillationIn(frames.AsSpan(0, onset + (second * Trial.Second)), montage) is not null));
    }

    private static List<string[]> Rows(string set) =>
        [.. File.ReadLines(TestData.Find($"{set}/truth.csv")).Skip(1).Select(line => line.Split(','))];
}
