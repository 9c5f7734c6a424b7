using EdgeEcg.Analysis.Quality;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Tests.Quality;

public class DangerousRhythmTests
{
    private static Frame[] Fibrillation(double seconds, double gain = 1) =>
        Trial.Heart(new HeartSegment(Rhythm.VentricularFibrillation, seconds) { Gain = gain });

    [Theory]
    [InlineData(10, 0.25)]
    [InlineData(10, 1)]
    [InlineData(10, 4)]
    [InlineData(5, 1)]
    public void Fibrillation_is_read_and_not_dismissed_as_noise(double seconds, double gain)
    {
        var report = Fibrillation(seconds, gain).Judge();

        Assert.Matches(@"waves of \d+\.\d\d mV at [23]\d\d a minute", report.FibrillationReason);
        Assert.Equal((true, false, ChannelSet.None), (report.Readable, report.MayBeNormal, report.Quiet));
    }

    [Theory]
    [InlineData(0.5, 6)]
    [InlineData(3, 6)]
    [InlineData(5.5, 4.5)]
    public void Fibrillation_in_a_part_of_the_window_is_found(double startS, double lastsS)
    {
        var frames = Trial.Heart(
            new(Rhythm.Sinus, startS), new(Rhythm.VentricularFibrillation, lastsS), new(Rhythm.Sinus, 4));
        var report = frames[..EcgWindow.StandardFrames].Judge();

        Assert.NotNull(report.FibrillationReason);
    }

    [Fact]
    public void Fibrillation_is_found_in_the_one_lead_that_is_left_through_clipping_and_a_gap()
    {
        var frames = Fibrillation(4, gain: 2)
            .Change(ChannelSet.All - ChannelSet.Of(1), (_, _) => double.NaN)
            .Change(ChannelSet.Of(1), (t, value) => t is > 2 and < 2.2 ? double.NaN : Math.Min(value, 900) + 300_000);

        Assert.Contains(" in II:", Trial.FibrillationIn(frames, Montage.TwelveLead));
    }

    [Fact]
    public void Fibrillation_is_no_longer_seen_four_seconds_after_it_ends()
    {
        Frame[] frames = [.. Fibrillation(6), .. Trial.Sinus(4)];

        Assert.Null(Trial.FibrillationIn(frames, Montage.TwelveLead));
        Assert.NotNull(Trial.FibrillationIn(frames.AsSpan(0, 6 * Trial.Second), Montage.TwelveLead));
    }

    [Theory]
    [InlineData(Electrodes.RA)]
    [InlineData(Electrodes.LA)]
    [InlineData(Electrodes.V2)]
    public void A_tremor_is_not_fibrillation_while_other_leads_show_the_beats(Electrodes electrode)
    {
        var frames = Trial.Sinus().Disturb(electrode, t => (1000 + (300 * Trial.Sine(0.4, t))) * Trial.Sine(5, t));

        Assert.Null(frames.Judge().FibrillationReason);
    }

    [Theory]
    [InlineData(130, 0)]
    [InlineData(180, 0)]
    [InlineData(250, 0)]
    [InlineData(180, 7)]
    public void Fast_wide_tachycardia_stays_usable_and_is_not_motion(double bpm, double startS)
    {
        var tachycardia = new HeartSegment(Rhythm.VentricularTachycardia, 10 - startS) { Bpm = bpm, Gain = 2 };
        var report = Trial.Heart(startS > 0 ? [new(Rhythm.Sinus, startS), tachycardia] : [tachycardia]).Judge();

        Assert.Equal((true, ChannelSet.All, LimbSwap.None), (report.Readable, report.Usable, report.Swap));
        Assert.DoesNotContain(report.Faults, faults => faults.HasFlag(LeadFaults.Motion));
    }

    [Fact]
    public void Asystole_on_connected_leads_is_quiet_and_readable_but_never_normal()
    {
        var report = Trial.Heart(new HeartSegment(Rhythm.Asystole, 10)).Judge();

        Assert.Equal((true, false, ChannelSet.All), (report.Readable, report.MayBeNormal, report.Quiet));
    }

    [Fact]
    public void A_rate_of_fifteen_and_a_long_pause_are_quiet_and_need_no_retake()
    {
        var slow = Trial.Heart(new HeartSegment(Rhythm.Sinus, 10) { Bpm = 15 }).Judge();
        var pause = Trial.Heart(new(Rhythm.Sinus, 2.5), new(Rhythm.Asystole, 5), new(Rhythm.Sinus, 2.5)).Judge();

        Assert.All([slow, pause], report =>
            Assert.Equal((true, false, ChannelSet.All), (report.Readable, report.Retake, report.Quiet)));
    }

    [Theory]
    [InlineData("gap")]
    [InlineData("stalled")]
    [InlineData("rail")]
    [InlineData("shorted")]
    [InlineData("open")]
    public void A_technical_fault_never_passes_for_a_pause(string fault)
    {
        var random = new Random(5);
        foreach (var endS in new[] { 4.5, 7, 10 })
        {
            var report = Trial.Sinus().Change(ChannelSet.All, (t, value) => t < 3 || t > endS ? value : fault switch
            {
                "gap" => double.NaN,
                "stalled" => 40,
                "rail" => 400_000,
                "shorted" => 2 * random.Noise(),
                _ => (3000 * Trial.Sine(50, t)) + (15 * random.Noise()),
            }).Judge();

            Assert.Equal(ChannelSet.None, report.Quiet);
        }
    }
}
