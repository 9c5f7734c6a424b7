using System.Runtime.Intrinsics;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Wfdb;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Tests.Wfdb;

public sealed class WfdbWriterTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_header_gives_gain_first_sample_checksum_lead_age_and_sex()
    {
        Frame[] frames = [new(Vector256.Create(30_000f)), new(Vector256.Create(10_000f))];
        var montage = new Montage(ChannelSet.Of(1), ChannelSet.Of(4));

        Assert.Equal(
            "r 2 128.5 2\nr.dat 16 1000(0)/mV 16 0 30000 -25536 0 II\nr.dat 16 1000(0)/mV 16 0 30000 -25536 0 ECG 1\n"
                + "# Age: 61\n# Sex: Female\n",
            WfdbWriter.Write("r", new(128.5, montage, frames), new(61, Sex.Female), Stream.Null));
    }

    [Theory]
    [InlineData(0, 3000, 0)]
    [InlineData(-300_000, 32_766, 0)]
    [InlineData(300_000, 100_000, 2)]
    public void Offsets_large_swings_and_gaps_come_back_unclipped(int offset, int swing, int tolerance)
    {
        var random = new Random(1);
        var frames = Enumerable.Range(0, 2500).Select(i => i == 1200
            ? Frame.Missing
            : new Frame(Vector256.Create<float>(offset + (i < 2 ? swing * (1 - (2 * i)) : random.Next(-swing, swing)))))
            .ToArray();
        using (var samples = File.Create(_folder["r.dat"]))
        {
            var header = WfdbWriter.Write("r", new RecordWaveform(500, Montage.TwelveLead, frames), default, samples);
            File.WriteAllText(_folder["r.hea"], header);
        }

        using var recording = Recordings.Open(_folder["r.hea"]);
        var source = new RecordingFrames(recording);
        var read = source.ReadToEnd();

        Assert.Equal((Montage.TwelveLead, frames.Length), (source.Montage, read.Length));
        Assert.All(frames.Zip(read), pair => Assert.Equal(pair.First[7], pair.Second[7], (float)tolerance));
    }

    [Fact]
    public void A_name_that_would_break_the_header_is_refused() => Assert.Contains(
        "cannot name",
        Assert.Throws<InvalidDataException>(() => WfdbWriter.Write(
            "my ecg", new RecordWaveform(500, Montage.TwelveLead, [default]), default, Stream.Null)).Message);
}
