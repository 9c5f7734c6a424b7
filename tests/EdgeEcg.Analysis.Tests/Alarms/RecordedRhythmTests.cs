using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Formats;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Tests.Alarms;

public class RecordedRhythmTests
{
    // The onsets are the database's. The network learned from none of the records from 602 on.
    [Theory]
    [InlineData("vfdb/602", 1247, 12)]
    [InlineData("vfdb/605", 1648, 10)]
    [InlineData("vfdb/607", 1582, 9)]
    [InlineData("vfdb/609", 1021, 9)]
    [InlineData("vfdb/611", 1196, 11)]
    [InlineData("vfdb/612", 1707, 22)]
    [InlineData("vfdb/614", 1424, 8)]
    [InlineData("vfdb/426", 646, 7)]
    [InlineData("svdb/850", 1585, 8)]
    public void A_recorded_arrest_or_vt_is_raised_and_not_before(string record, int onsetS, int withinS)
    {
        const int BeforeS = 60;

        var first = Read(record, onsetS - BeforeS, onsetS + 30).Watch().First(one => one.Notice.Urgent);

        Assert.InRange(first.AtS - BeforeS, 0, withinS);
    }

    [Theory]
    [InlineData("nstdb/118e00", 280, 680)]
    [InlineData("nstdb/119e00", 280, 680)]
    [InlineData("mitdb/108", 1400, 1800)]
    [InlineData("mitdb/203", 200, 600)]
    [InlineData("mitdb/217", 0, 400)]
    [InlineData("svdb/865", 400, 1000)]
    public void Noise_pacing_and_broad_fast_rhythms_are_not_urgent(string record, int fromS, int toS) =>
        Assert.DoesNotContain(Read(record, fromS, toS).Watch(), one => one.Notice.Urgent);

    [Fact]
    public void The_pauses_of_a_sick_sinus_node_are_found()
    {
        var told = Read("mitdb/232", 0, 1805).Watch();

        // Its annotations have 32 intervals of 3 s or more.
        Assert.InRange(told.Count(one => one.Notice.Rhythm == AlarmRhythm.Pause), 30, 34);
    }

    private static Bedside Read(string record, int fromS, int toS)
    {
        using var recording = Recordings.Open(TestData.Find($"{record}.hea"));
        var source = new RecordingFrames(recording);
        var frames = source.AtRate(SampleClock.RateHz).ReadToEnd();
        return new Bedside(frames[(fromS * SampleClock.RateHz)..(toS * SampleClock.RateHz)])
        {
            Fitted = source.Montage.Fitted,
        };
    }
}
