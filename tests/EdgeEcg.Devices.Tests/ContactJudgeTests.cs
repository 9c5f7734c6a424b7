using System.Runtime.Intrinsics;
using EdgeEcg.Devices.Acquisition;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Tests;

public class ContactJudgeTests
{
    private static readonly Electrodes[] Each = [.. Enum.GetValues<Electrodes>().Skip(1)];

    [Theory]
    [InlineData(50.01, 20_000)]
    [InlineData(59.9, 4000)]
    [InlineData(50, 600)]
    public void An_open_input_that_hums_is_named_and_let_go_when_it_is_back(double hertz, float humUv) =>
        Assert.All(Each, loose =>
        {
            var judged = Judge(Heart(new(Rhythm.Sinus, 14)), (body, n) =>
                n is >= 2000 and < 6000 ? Open(body, loose, humUv * (float)double.SinPi(2 * hertz * n / 500)) : body);

            Assert.Equal([Electrodes.None, loose], judged.Distinct());
            Assert.All(judged[4200..6000], off => Assert.Equal(loose, off));
            Assert.All(judged[6100..], off => Assert.Equal(Electrodes.None, off));
        });

    [Theory]
    [InlineData(Electrodes.LA)]
    [InlineData(Electrodes.LL)]
    [InlineData(Electrodes.V4)]
    [InlineData(Electrodes.V1 | Electrodes.V2 | Electrodes.V3 | Electrodes.V4 | Electrodes.V5 | Electrodes.V6)]
    public void A_channel_that_is_flat_beside_a_beating_heart_is_named(Electrodes loose)
    {
        var flat = new ChannelSet((byte)loose);

        var judged = Judge(Heart(new(Rhythm.Sinus, 10) { Bpm = 35 }), (body, _) => body.With(flat, default));

        Assert.All(judged[2100..], off => Assert.Equal(loose, off));
    }

    [Theory]
    [InlineData(Rhythm.Asystole, 1)]
    [InlineData(Rhythm.VentricularFibrillation, 1)]
    [InlineData(Rhythm.VentricularFibrillation, 0.1)]
    [InlineData(Rhythm.VentricularTachycardia, 1)]
    [InlineData(Rhythm.PacedWithoutCapture, 1)]
    public void An_arrest_is_never_a_loose_electrode_however_quiet_or_noisy_the_room(Rhythm rhythm, double gain)
    {
        Noise[] rooms =
        [
            Noise.None, Noise.Quiet, new() { MainsUv = 400 }, new() { MainsUv = 8000, MainsHz = 60 },
            new() { MainsUv = 2000, MotionUv = 300, MuscleUv = 30, DriftUv = 500 },
        ];
        Assert.All(rooms, noise => Assert.Equal([Electrodes.None], Judge(
            Heart(new(Rhythm.Sinus, 5) { Noise = noise }, new(rhythm, 20) { Noise = noise, Gain = gain }),
            (body, _) => body).Distinct()));
    }

    [Fact]
    public void Fibrillation_under_the_hum_of_one_poor_electrode_is_not_blanked() => Assert.All(Each, poor =>
        Assert.Equal([Electrodes.None], Judge(
            Heart(new(Rhythm.VentricularFibrillation, 15)),
            (body, n) => Add(body, poor, 1500 * float.SinPi(n / 5f))).Distinct()));

    [Theory]
    [InlineData(0)]
    [InlineData(1000)]
    public void One_electrode_that_is_jolted_in_asystole_does_not_make_the_quiet_ones_loose(double mainsUv) =>
        Assert.All(Each, jolted => Assert.Equal([Electrodes.None], Judge(
            Heart(new(Rhythm.Asystole, 10) { Noise = Noise.Quiet with { MainsUv = mainsUv } }),
            (body, n) => Add(body, jolted, 1000 * float.SinPi(n / 60f))).Distinct()));

    [Fact]
    public void A_lead_that_is_not_fitted_is_not_loose() => Assert.Equal(
        [Electrodes.None],
        Judge(Heart(new(Rhythm.Sinus, 8)), (body, _) => body.With(ChannelSet.Chest, default), ChannelSet.Limbs)
            .Distinct());

    [Fact]
    public void A_peak_that_clips_is_not_a_loose_electrode() => Assert.Equal(
        [Electrodes.None],
        Judge(Heart(new(Rhythm.Sinus, 8)), (body, n) => n % 400 < 150 ? Frame.Missing : body).Distinct());

    private static Frame[] Heart(HeartSegment first, HeartSegment? second = null) =>
        new SyntheticHeart(second is null ? [first] : [first, second]).ReadToEnd();

    private static Electrodes[] Judge(Frame[] heart, Func<Frame, int, Frame> spoil, ChannelSet? fitted = null)
    {
        var judge = new ContactJudge(fitted ?? ChannelSet.All);
        var offsets = Vector256.CreateSequence(-280_000f, 80_000);
        return [.. heart.Select((body, n) => judge.Judge(new Frame(spoil(body, n).Microvolts + offsets)))];
    }

    // The leads when one electrode's potential changes. A limb has a third of Wilson's terminal.
    private static Frame Add(Frame body, Electrodes electrode, float microvolts)
    {
        var chest = electrode is Electrodes.RA or Electrodes.LA or Electrodes.LL ? -microvolts / 3 : 0;
        var change = default(Frame).With(ChannelSet.Chest, new Frame(Vector256.Create(chest)));
        change = electrode == Electrodes.RA
            ? change.With(ChannelSet.Limbs, new Frame(Vector256.Create(-microvolts)))
            : change.With(new ChannelSet((byte)electrode), new Frame(Vector256.Create(microvolts)));
        return new Frame(body.Microvolts + change.Microvolts);
    }

    // An open input shows no heart on its own leads.
    private static Frame Open(Frame body, Electrodes electrode, float humUv) => Add(
        body.With(electrode == Electrodes.RA ? ChannelSet.Limbs : new ChannelSet((byte)electrode), default),
        electrode,
        humUv);
}
