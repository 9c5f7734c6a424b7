using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;
using static EdgeEcg.Analysis.Tests.Alarms.Bedside;

namespace EdgeEcg.Analysis.Tests.Alarms;

public class VentricularTests
{
    [Theory]
    [InlineData(8, 1, false)]
    [InlineData(1, 1, false)]
    [InlineData(8, 0.3, false)]
    [InlineData(8, 1, true)]
    public void Fibrillation_is_urgent_within_eight_seconds(int leads, double gain, bool moving)
    {
        var patient = Of(Sinus(20), Vf(20) with { Gain = gain }, Sinus(12)).On(leads) with { Moving = moving };

        var told = patient.Episode(AlarmRhythm.Vf);

        Assert.All(told, one => Assert.True(one.Notice.Urgent));
        Assert.InRange(told[0].AtS, 24, 28);
        Assert.InRange(told[0].StartS, 18.5, 22);
        Assert.InRange(told[^1].EndS, 38, 42);
        Assert.InRange(told.Count, 14, 26);
    }

    [Theory]
    [InlineData(8)]
    [InlineData(1)]
    public void Fibrillation_is_found_from_the_first_second(int leads)
    {
        var first = Of(Vf(10)).On(leads).Episode(AlarmRhythm.Vf)[0];

        Assert.InRange(first.AtS, 4, 6);
        Assert.Equal(0, first.StartS);
    }

    [Theory]
    [InlineData(8)]
    [InlineData(1)]
    public void Fibrillation_is_found_through_clipping_and_lost_samples(int leads)
    {
        var patient = Of(Sinus(10), Vf(15)).On(leads);
        var clipped = patient.Change(10, 25, ChannelSet.All, (value, _) => Math.Abs(value) > 450 ? double.NaN : value);
        var holed = patient.Change(10, 25, ChannelSet.All, (value, s) => s % 1.3 < 0.2 ? double.NaN : value);

        Assert.InRange(clipped.Episode(AlarmRhythm.Vf)[0].AtS, 14, 19);
        Assert.InRange(holed.Episode(AlarmRhythm.Vf)[0].AtS, 14, 19);
    }

    [Fact]
    public void Fibrillation_is_found_in_the_one_lead_that_is_not_noise()
    {
        var noise = Of(Still(10), Still(20) with { Noise = new Noise { MotionUv = 800 } });

        var told = Of(Sinus(10), Vf(20)).Plus(noise, ChannelSet.All - LeadII).Episode(AlarmRhythm.Vf);

        Assert.InRange(told[0].AtS, 14, 20);
    }

    [Theory]
    [InlineData(8)]
    [InlineData(1)]
    public void Fibrillation_is_found_under_a_pacemaker_that_goes_on_firing(int leads)
    {
        var pacing = Of(new(Rhythm.Paced, 15), new(Rhythm.PacedWithoutCapture, 15));

        var told = pacing.Plus(Of(Still(15), Vf(15)), ChannelSet.All).On(leads).Episode(AlarmRhythm.Vf);

        Assert.InRange(told[0].AtS, 19, 25);
    }

    [Fact]
    public void Flutter_without_beats_to_count_is_vf()
    {
        var flutter = Of(Sinus(10), Still(12))
            .Change(10, 22, ChannelSet.All, (value, s) => value + (900 * Math.Sin(Math.Tau * 4.5 * s)));

        Assert.InRange(flutter.Episode(AlarmRhythm.Vf)[0].Notice.Bpm!.Value, 255, 285);
    }

    [Theory]
    [InlineData(8, 110, false)]
    [InlineData(1, 110, false)]
    [InlineData(8, 170, false)]
    [InlineData(1, 170, false)]
    [InlineData(8, 200, false)]
    [InlineData(8, 170, true)]
    public void Vt_is_urgent_after_six_seconds(int leads, double bpm, bool moving)
    {
        var told = (Of(Sinus(20), Vt(40, bpm), Sinus(12)).On(leads) with { Moving = moving }).Episode(AlarmRhythm.Vt);

        Assert.All(told, one => Assert.True(one.Notice.Urgent));
        Assert.InRange(told[0].AtS, 25.5, 29);
        Assert.InRange(told[0].StartS, 19, 21.5);
        Assert.InRange(told[^1].EndS, 58, 61.5);
        Assert.InRange(told[^1].Notice.Bpm!.Value, bpm - 6, bpm + 6);
    }

    [Theory]
    [InlineData(8, 120)]
    [InlineData(1, 120)]
    [InlineData(8, 170)]
    [InlineData(1, 170)]
    public void A_recording_that_starts_in_vt_is_raised_and_stays_so(int leads, double bpm)
    {
        var told = Of(Vt(100, bpm)).On(leads).Episode(AlarmRhythm.Vt);

        Assert.True(told[0].Notice.Urgent);
        Assert.InRange(told[0].AtS, 6, bpm < 150 ? 16 : 9);
        Assert.InRange(told[^1].EndS, 98, 100);
    }

    [Theory]
    [InlineData(8, 1.05, 3)]
    [InlineData(1, 1.05, 3)]
    [InlineData(8, 4.9, 14)]
    public void A_shorter_run_is_routine(int leads, double seconds, int beats)
    {
        var run = Of(Sinus(20.2), Vt(seconds), Sinus(10)).On(leads).Episode(AlarmRhythm.Vt).Single().Notice;

        Assert.False(run.Urgent);
        Assert.Equal(beats, run.Beats);
        Assert.InRange(run.Bpm!.Value, 160, 180);
    }

    [Fact]
    public void Couplets_bigeminy_and_a_slow_ventricular_rhythm_are_not_vt() =>
        Of(Sinus(20.2), Vt(0.7), Sinus(8), new(Rhythm.Bigeminy, 15) { Bpm = 105 }, Sinus(5), Vt(20, 90))
            .RaisesNothing();

    [Fact]
    public void Vt_that_turns_into_vf_is_raised_again()
    {
        var told = Of(Sinus(15), Vt(15), Vf(15)).Watch();

        var ended = told.Where(one => one.Notice.IsOver).Select(one => one.Notice.Rhythm);
        Assert.Equal([AlarmRhythm.Vt, AlarmRhythm.Vf], ended);
        Assert.InRange(told.First(one => one.Notice.Rhythm == AlarmRhythm.Vf).AtS, 32, 39);
    }

    [Theory]
    [InlineData(25)]
    [InlineData(45)]
    public void Fibrillation_that_keeps_coming_back_is_raised_each_time(double apartSeconds)
    {
        HeartSegment[] bout = [new(Rhythm.VentricularFibrillation, 12), Sinus(apartSeconds)];

        var told = Of([Sinus(15), .. bout, .. bout, .. bout, .. bout]).Watch();

        Assert.Equal(4, told.Where(one => one.Notice.Rhythm == AlarmRhythm.Vf).DistinctBy(one => one.StartS).Count());
    }

    [Fact]
    public void A_storm_s_salvos_are_one_episode_but_a_lasting_relapse_is_raised_anew()
    {
        HeartSegment[] salvo = [Vt(8), Sinus(15)];

        var told = Of([Sinus(15), .. salvo, .. salvo, .. salvo, Vt(25)]).Watch();

        var raised = told.DistinctBy(one => one.Notice.Start).ToList();
        Assert.All(raised, one => Assert.True(one.Notice.Urgent));
        Assert.Equal([15, 38, 84], raised.Select(one => one.StartS), (a, b) => Math.Abs(a - b) < 2);
    }

    [Theory]
    [InlineData(8, Conduction.LeftBundleBranchBlock)]
    [InlineData(1, Conduction.LeftBundleBranchBlock)]
    [InlineData(8, Conduction.RightBundleBranchBlock)]
    [InlineData(8, Conduction.PreExcitation)]
    public void An_old_block_that_goes_fast_is_not_vt(int leads, Conduction block)
    {
        HeartSegment[] script = [.. Exercise(140, 30), new(Rhythm.AtrialFibrillation, 30) { Bpm = 130 }];

        Of([.. script.Select(segment => segment with { Conduction = block })]).On(leads).RaisesNothing();
        Of(Sinus(40, 115) with { Conduction = block }).On(leads).RaisesNothing();
        Of(new HeartSegment(Rhythm.AtrialFibrillation, 40) { Conduction = block }).On(leads).RaisesNothing();
    }

    [Fact]
    public void A_block_that_comes_with_the_rate_is_not_vt() =>
        Of([.. Exercise(110, 10), Sinus(50, 112) with { Conduction = Conduction.LeftBundleBranchBlock }])
            .RaisesNothing();

    [Fact]
    public void Vt_is_raised_in_a_patient_with_fibrillation_and_an_old_block()
    {
        var usual = new HeartSegment(Rhythm.AtrialFibrillation, 30) { Conduction = Conduction.LeftBundleBranchBlock };

        Assert.InRange(Of(usual, Vt(15)).Episode(AlarmRhythm.Vt).First(one => one.Notice.Urgent).AtS, 35.5, 39);
    }

    [Theory]
    [InlineData(8)]
    [InlineData(1)]
    public void A_fast_paced_rhythm_is_not_vt(int leads)
    {
        Of(new(Rhythm.Paced, 15), new(Rhythm.Paced, 30) { Bpm = 125 }).On(leads).RaisesNothing();
        Of(Sinus(15), new(Rhythm.Paced, 30) { Bpm = 110 }).On(leads).RaisesNothing();
    }

    [Theory]
    [InlineData(8, 150)]
    [InlineData(8, 300)]
    [InlineData(8, 1000)]
    [InlineData(1, 300)]
    [InlineData(1, 1000)]
    [InlineData(1, 3000)]
    public void Motion_is_never_vt_or_vf(int leads, double microvolts)
    {
        var shaken = Sinus(100, 100) with { Noise = new Noise { MotionUv = microvolts, MuscleUv = 30 } };

        Of(Sinus(15), shaken, Sinus(5), shaken with { DurationS = 2 }, Sinus(8)).On(leads).RaisesNothing();
    }

    [Fact]
    public void One_lead_with_the_usual_beats_refutes_waves_in_all_others() =>
        Of(Sinus(40)).Plus(Of(Still(15), Vf(25) with { Gain = 4 }), ChannelSet.All - LeadII).RaisesNothing();

    [Fact]
    public void The_limits_of_vf_and_vt_are_settings()
    {
        var (vt, run) = (Of(Sinus(15), Vt(12, 130), Sinus(8)), Of(Sinus(20.2), Vt(1.05), Sinus(8)));
        var limits = AlarmLimits.Default;

        (vt with { Limits = limits with { VtBpm = 140 } }).RaisesNothing();
        (run with { Limits = limits with { VtRunBeats = 4 } }).RaisesNothing();
        Assert.False((vt with { Limits = limits with { VtSeconds = 20 } }).Episode(AlarmRhythm.Vt)[0].Notice.Urgent);
        Assert.InRange((vt with { Limits = limits with { VtSeconds = 3 } }).Episode(AlarmRhythm.Vt)[0].AtS, 18, 20.5);
        var later = Of(Sinus(10), Vf(15)) with { Limits = limits with { VfSeconds = 10, VtSeconds = 30 } };
        Assert.InRange(later.Episode(AlarmRhythm.Vf)[0].AtS, 20, 23);
    }
}
