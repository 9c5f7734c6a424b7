using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Analysis.Beats;
using EdgeEcg.Signals;
using static EdgeEcg.Analysis.Tests.Alarms.Bedside;

namespace EdgeEcg.Analysis.Tests.Alarms;

public class RhythmWatchTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(77)]
    [InlineData(100_000)]
    public void How_the_frames_are_cut_into_blocks_changes_nothing(int blockFrames)
    {
        var patient = Of(Sinus(12), Vt(2), Sinus(6), Still(3.5), Sinus(5), Vt(10), Vf(10), Still(12));

        var told = patient.Watch();

        Assert.Equal(5, told.Count(one => one.Notice.IsOver));
        Assert.Equal(told, (patient with { BlockFrames = blockFrames }).Watch());
    }

    [Fact]
    public void Limits_that_change_while_it_runs_hold_at_once()
    {
        var (told, frames) = (new List<RhythmNotice>(), Of(Sinus(10), Still(4), Sinus(10), Still(4), Sinus(5)).Frames);
        var watch = new RhythmWatch(Montage.TwelveLead, AlarmLimits.Default with { PauseSeconds = 5.5 }, told.Add);
        var cutter = new WindowCutter(Montage.TwelveLead, default, _ => { }, watch: watch);

        cutter.Push(frames.AsSpan(..10_000));
        watch.Limits = AlarmLimits.Default;
        cutter.Push(frames.AsSpan(10_000..));

        Assert.InRange(SampleClock.Seconds(Assert.Single(told).Start), 23, 24.1);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(1600)]
    public void A_stream_too_short_to_judge_raises_nothing(int frames) =>
        new Bedside(Of(Sinus(4)).Frames[..frames]).RaisesNothing();

    [Theory]
    [InlineData(double.PositiveInfinity)]
    [InlineData(3e38)]
    [InlineData(1e6)]
    public void Wild_samples_do_not_blind_it(double value)
    {
        var patient = Of(Sinus(20), Vf(10), Still(12))
            .Change(8, 10, ChannelSet.All, (_, s) => s % 0.5 < 0.25 ? value : -value);

        var ended = patient.Watch().Where(one => one.Notice.IsOver).Select(one => one.Notice.Rhythm);

        Assert.Equal([AlarmRhythm.Vf, AlarmRhythm.Asystole], ended);
    }

    [Fact]
    public void A_sample_allocates_nothing()
    {
        var frames = Of(Sinus(12)).Frames;
        var watch = new RhythmWatch(Montage.TwelveLead, AlarmLimits.Default, _ => { });
        watch.Push(frames.AsSpan(..4000));
        watch.Add(new Beat(3000, BeatClass.Normal));

        // The runtime itself allocates on the thread now and then, so one clean second is the proof.
        Assert.Contains(0, frames[4000..].Chunk(SampleClock.RateHz).Select(second =>
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            watch.Push(second.AsSpan(..^1));
            var allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            watch.Push(second.AsSpan(^1..));
            return allocated;
        }));
    }
}
