using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;
using static EdgeEcg.Analysis.Tests.Alarms.Bedside;

namespace EdgeEcg.Analysis.Tests.Alarms;

public class SilenceTests
{
    public static TheoryData<int, string> Standstills => new MatrixTheoryData<int, string>(
        [8, 1], ["quiet", "muscle", "wander", "mains", "faint motion", "P waves", "spikes"]);

    public static TheoryData<int, string> Faults => new MatrixTheoryData<int, string>(
        [8, 1], ["gap", "gaps", "rail", "stalled", "last bit", "hum alone", "electrode off"]);

    [Theory]
    [MemberData(nameof(Standstills))]
    public void Asystole_is_urgent_within_ten_seconds(int leads, string baseline)
    {
        var still = baseline switch
        {
            "muscle" => Still(20) with { Noise = new Noise { MuscleUv = 40 } },
            "wander" => Still(20) with { Noise = Noise.Quiet with { DriftUv = 1000 } },
            "mains" => Still(20) with { Noise = Noise.Quiet with { MainsUv = 200, MainsHz = 60 } },
            "faint motion" => Still(20) with { Noise = Noise.Quiet with { MotionUv = 25 } },
            "P waves" => Still(20) with { KeepsPWaves = true },
            "spikes" => new HeartSegment(Rhythm.PacedWithoutCapture, 20),
            _ => Still(20),
        };

        var told = (Of(Sinus(15), still, Sinus(8)).On(leads) with { Moving = true }).Episode(AlarmRhythm.Asystole);

        Assert.All(told, one => Assert.True(one.Notice.Urgent));
        Assert.InRange(told[0].AtS, 20, 24);
        Assert.InRange(told[0].StartS, 14, 16);
        Assert.InRange(told[^1].EndS, 34.5, 36);
    }

    [Theory]
    [InlineData(8, false)]
    [InlineData(1, false)]
    [InlineData(8, true)]
    public void A_recording_that_starts_in_asystole_is_raised(int leads, bool withPWaves)
    {
        var told = Of(Still(15) with { KeepsPWaves = withPWaves }).On(leads).Episode(AlarmRhythm.Asystole);

        Assert.InRange(told[0].AtS, 6, 10);
    }

    [Fact]
    public void Asystole_after_fibrillation_ends_the_one_and_raises_the_other()
    {
        var told = Of(Sinus(10), Vf(12), Still(15)).Watch();

        var ends = told.FindAll(one => one.Notice.IsOver);
        Assert.Equal([AlarmRhythm.Vf, AlarmRhythm.Asystole], ends.Select(one => one.Notice.Rhythm));
        Assert.InRange(told.First(one => one.Notice.Rhythm == AlarmRhythm.Asystole).AtS, 28, 32);
    }

    [Fact]
    public void Asystole_is_raised_on_the_leads_that_are_left()
    {
        var patient = Of(Sinus(15), Still(15));
        var shaken = patient.Plus(Of(Still(30) with { Noise = new Noise { MotionUv = 600 } }), ChannelSet.Of(4));

        Assert.InRange((patient with { Off = _ => Electrodes.LA }).Episode(AlarmRhythm.Asystole)[0].AtS, 20, 25);
        Assert.InRange(shaken.Episode(AlarmRhythm.Asystole)[0].AtS, 20, 25);
    }

    [Fact]
    public void Asystole_stays_one_episode_while_motion_hides_it()
    {
        var shaken = Still(8) with { Noise = new Noise { MotionUv = 500 } };

        Assert.InRange(Of(Sinus(10), Still(10), shaken, Still(15)).Episode(AlarmRhythm.Asystole)[^1].EndS, 42, 43);
    }

    [Theory]
    [InlineData(8, 3.3)]
    [InlineData(1, 3.3)]
    [InlineData(8, 5)]
    public void A_pause_is_routine_and_has_its_length(int leads, double seconds)
    {
        var pause = Of(Sinus(15), Still(seconds), Sinus(8)).On(leads).Episode(AlarmRhythm.Pause).Single();

        Assert.False(pause.Notice.Urgent);
        Assert.InRange(pause.EndS - pause.StartS, seconds - 0.05, seconds + 0.9);
    }

    [Fact]
    public void A_short_pause_is_nothing() => Of(Sinus(15), Still(2), Sinus(8)).RaisesNothing();

    [Theory]
    [MemberData(nameof(Faults))]
    public void A_technical_fault_is_never_asystole_a_pause_or_bradycardia(int leads, string fault)
    {
        foreach (var end in new[] { 14.5, 50 })
        {
            var patient = Of(Sinus(56)).On(leads);
            var faulty = fault switch
            {
                "electrode off" => Of(Sinus(10), Still(end - 10), Sinus(6)).On(leads) with
                {
                    Off = s => s >= 10 && s < end ? Electrodes.RA : Electrodes.None,
                },
                _ => patient.Change(10, end, ChannelSet.All, (value, s) => fault switch
                {
                    "gap" => double.NaN,
                    "gaps" => s % 2.3 < 1.5 ? double.NaN : value,
                    "rail" => 5000,
                    "last bit" => 5 * ((int)(s * 7919) % 2),
                    "hum alone" => 300 * Math.Sin(Math.Tau * 50 * s),
                    _ => 123,
                }),
            };

            faulty.RaisesNothing();
        }
    }

    [Theory]
    [InlineData(4)]
    [InlineData(7)]
    public void Brief_dropouts_neither_hide_asystole_nor_cut_it_up(double everySeconds)
    {
        var told = Of(Sinus(15), Still(40), Sinus(8))
            .Change(0, 63, ChannelSet.All, (value, s) => s % everySeconds < 0.06 ? double.NaN : value)
            .Episode(AlarmRhythm.Asystole);

        Assert.InRange(told[0].AtS, 20, 25);
    }

    [Fact]
    public void The_hum_of_an_open_input_is_no_asystole() => Of(Sinus(15), Still(20), Sinus(8))
        .Change(15, 35, ChannelSet.All, (value, s) => value + (2000 * Math.Sin(Math.Tau * 50 * s))).RaisesNothing();

    [Theory]
    [InlineData(8, 0.15, Conduction.Normal)]
    [InlineData(8, 0.05, Conduction.Normal)]
    [InlineData(1, 0.06, Conduction.Normal)]
    [InlineData(8, 0.08, Conduction.LeftBundleBranchBlock)]
    [InlineData(1, 0.15, Conduction.LeftBundleBranchBlock)]
    public void Beats_that_shrink_are_no_pause(int leads, double gain, Conduction conduction)
    {
        var usual = Sinus(15) with { Conduction = conduction };

        Of(usual, usual with { Gain = gain, DurationS = 40 }, usual).On(leads).RaisesNothing();
    }

    [Fact]
    public void A_quiet_lead_beside_one_with_beats_is_no_asystole() =>
        Of(Sinus(15), Still(20)).Plus(Of(Still(15), Sinus(20)), LeadII).RaisesNothing();

    [Fact]
    public void The_lengths_of_a_pause_and_of_asystole_are_settings()
    {
        var (patient, limits) = (Of(Sinus(15), Still(4), Sinus(5)), AlarmLimits.Default);

        (patient with { Limits = limits with { PauseSeconds = 5 } }).RaisesNothing();
        Assert.True((patient with { Limits = limits with { AsystoleSeconds = 4 } })
            .Episode(AlarmRhythm.Asystole)[0].Notice.Urgent);
    }
}
