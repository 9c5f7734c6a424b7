using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Tests.Alarms;

/// <summary>A notice, and when it was given.</summary>
internal sealed record Told(RhythmNotice Notice, double AtS)
{
    public double StartS => SampleClock.Seconds(Notice.Start);

    public double EndS => SampleClock.Seconds(Notice.End);
}

/// <summary>A synthetic patient, what happens to the signal, and the watch over it.</summary>
internal sealed record Bedside(Frame[] Frames)
{
    public static readonly ChannelSet LeadII = ChannelSet.Of(1);

    public ChannelSet Fitted { get; init; } = ChannelSet.All;

    public AlarmLimits Limits { get; init; } = AlarmLimits.Default;

    public bool Moving { get; init; }

    public int BlockFrames { get; init; } = 250;

    /// <summary>The electrodes that are off at a second.</summary>
    public Func<double, Electrodes> Off { get; init; } = _ => Electrodes.None;

    public static Bedside Of(params HeartSegment[] script) => new(new SyntheticHeart(script).ReadToEnd());

    public static HeartSegment Sinus(double seconds, double bpm = 70) => new(Rhythm.Sinus, seconds) { Bpm = bpm };

    public static HeartSegment Vt(double seconds, double bpm = 170) =>
        new(Rhythm.VentricularTachycardia, seconds) { Bpm = bpm };

    public static HeartSegment Vf(double seconds) => new(Rhythm.VentricularFibrillation, seconds);

    public static HeartSegment Still(double seconds) => new(Rhythm.Asystole, seconds);

    /// <summary>A sinus rate that rises from 70 by 10 a minute every 6 s, and then stays.</summary>
    public static HeartSegment[] Exercise(double bpm, double seconds) =>
    [
        Sinus(14), .. Enumerable.Range(8, ((int)bpm / 10) - 8).Select(tens => Sinus(6, 10 * tens)), Sinus(seconds, bpm),
    ];

    /// <summary>All eight channels, or lead II alone.</summary>
    public Bedside On(int leads) => this with { Fitted = leads == 1 ? LeadII : ChannelSet.All };

    /// <summary>Changes some channels for a time, given each value and its second.</summary>
    public Bedside Change(double fromS, double toS, ChannelSet channels, Func<float, double, double> change)
    {
        var frames = (Frame[])Frames.Clone();
        for (var i = (int)(fromS * SampleClock.RateHz); i < Math.Min(toS * SampleClock.RateHz, frames.Length); i++)
        {
            foreach (var channel in channels)
            {
                var value = (float)change(frames[i][channel], SampleClock.Seconds(i));
                frames[i] = new Frame(frames[i].Microvolts.WithElement(channel, value));
            }
        }

        return this with { Frames = frames };
    }

    /// <summary>Adds another patient's signal, or noise, to some channels.</summary>
    public Bedside Plus(Bedside other, ChannelSet channels) => this with
    {
        Frames = [.. Frames.Zip(other.Frames, (a, b) => a.With(channels, new Frame(a.Microvolts + b.Microvolts)))],
    };

    public List<Told> Watch()
    {
        var (told, montage) = (new List<Told>(), new Montage(Fitted, ChannelSet.None));
        var assessor = new Assessor(new AssessorOptions());
        WindowCutter? cutter = null;
        var watch = new RhythmWatch(
            montage, Limits, notice => told.Add(new Told(notice, SampleClock.Seconds(cutter!.Position))))
        {
            Moving = Moving,
        };
        cutter = new WindowCutter(
            montage, default, window => watch.Observe(window, assessor.Assess(window)), watch: watch);
        foreach (var block in Frames.Chunk(BlockFrames))
        {
            cutter.Push(block, Off(SampleClock.Seconds(cutter.Position)));
        }

        cutter.Complete();
        return told;
    }

    /// <summary>The notices of the one episode that there must be.</summary>
    public List<Told> Episode(AlarmRhythm rhythm)
    {
        var told = Watch();
        var episodes = told.GroupBy(one => (one.Notice.Rhythm, one.Notice.Start)).ToList();
        Assert.True(
            episodes is [var only] && only.Key.Rhythm == rhythm,
            $"Not one {rhythm}: {string.Join("; ", episodes.Select(episode => episode.First()))}");
        Assert.Equal(told[^1], Assert.Single(told, one => one.Notice.IsOver));
        return told;
    }

    public void RaisesNothing()
    {
        var first = Watch().FirstOrDefault();
        Assert.True(first is null, $"Raised {first}");
    }
}
