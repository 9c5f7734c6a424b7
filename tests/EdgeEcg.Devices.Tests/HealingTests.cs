using System.Diagnostics;
using EdgeEcg.Devices.Acquisition;
using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;
using static EdgeEcg.Devices.Tests.LiveStream;
using static EdgeEcg.Devices.Tests.Streams;

namespace EdgeEcg.Devices.Tests;

/// <summary>The live front end on the emulated board, whose patient lives on through every fault.</summary>
public class HealingTests
{
    private static readonly Dictionary<string, Action<EmulatedBoard>> Mishaps = new()
    {
        ["a stall of 200 ms"] = board => board.StallReader(TimeSpan.FromMilliseconds(200)),
        ["a stall of 20 s"] = board => board.StallReader(TimeSpan.FromSeconds(20)),
        ["bunched edges"] = board => board.StallEdges(TimeSpan.FromMilliseconds(31)),
        ["edges held for 700 ms"] = board => board.StallEdges(TimeSpan.FromMilliseconds(700)),
        ["dropped edges"] = board =>
        {
            for (var n = 0; n < 100; n++)
            {
                var count = 1 + (n % 3);
                board.At(10 + (n * 0.03), later => later.DropEdges(count));
            }
        },
        ["a driver that delivers no more edges"] = board => board.DropEdges(long.MaxValue),
        ["a DRDY wire that is off for 12 s"] = board =>
        {
            board.DataReadyCut = true;
            board.At(22, later => later.DataReadyCut = false);
        },
        ["frames shifted for 100 ms"] = board => board.GarbleTransfers(50),
        ["frames shifted for 8 s"] = board =>
        {
            board.GarbleTransfers(int.MaxValue);
            board.At(18, later => later.GarbleTransfers(0));
        },
        ["a brown-out"] = board => board.BrownOut(),
        ["a flipped register"] = board => board.UpsetRegister(0x0C, 0x10),
    };

    public static TheoryData<string, string, double, double> Cases
    {
        get
        {
            (string Mishap, string Fault, double MostMissingS)[] cases =
            [
                ("a stall of 200 ms", "stalled", 0.21),
                ("a stall of 20 s", "stalled", 20.1),
                ("bunched edges", "losing-samples", 0.04),
                ("edges held for 700 ms", "no-data-ready", 0.71),
                ("dropped edges", "losing-samples", 0.42),
                ("a driver that delivers no more edges", "no-data-ready", 3.3),
                ("a DRDY wire that is off for 12 s", "no-data-ready", 15),
                ("frames shifted for 100 ms", "garbled-frames", 0.11),
                ("frames shifted for 8 s", "garbled-frames", 11),
                ("a brown-out", "registers-lost", 0.5),
                ("a flipped register", "registers-lost", 0.2),
            ];
            return [.. from one in cases
                       from error in (double[])[-0.02, 0.02]
                       select (one.Mishap, one.Fault, one.MostMissingS, error)];
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_fault_is_named_and_heals_and_shortens_no_interval(
        string mishap, string fault, double mostMissingS, double oscillatorError)
    {
        var board = Board(Clockwork(), oscillatorError);
        board.At(10, Mishaps[mishap]);
        using var frontEnd = LiveFrontEnd.Over(board, new());

        var stream = Of(frontEnd, 38);

        Assert.Equal([null, fault], stream.Faults[..2]);
        Assert.Null(stream.Faults[^1]);
        Assert.InRange(stream.MissingS, 0.02, mostMissingS);
        Assert.Equal(stream.MissingS, frontEnd.SamplesLost / 500.0, 0.01);
        var (shortenedMs, lengthenedMs) = stream.WorstIntervals(fromS: 2);
        Assert.InRange(Math.Max(shortenedMs, lengthenedMs), 0, 4);
    }

    [Theory]
    [InlineData(-0.025)]
    [InlineData(-0.02)]
    [InlineData(0.003)]
    [InlineData(0.02)]
    public void An_oscillator_that_is_off_is_measured_and_leaves_every_interval_true(double error)
    {
        using var frontEnd = LiveFrontEnd.Over(Board(Clockwork(), error), new());

        var stream = Of(frontEnd, 100);

        Assert.Equal([null], stream.Faults);
        Assert.Equal(0, stream.MissingS);
        Assert.Equal(error, frontEnd.RateError!.Value, 1e-5);
        var (shortenedMs, lengthenedMs) = stream.WorstIntervals(fromS: 1.1);
        Assert.InRange(Math.Max(shortenedMs, lengthenedMs), 0, 1.1);
        Assert.InRange(stream.ErrorMs(0, 99), -0.5, 0.5);
    }

    [Fact]
    public void Resampling_keeps_the_shape_of_a_beat()
    {
        var truth = new SyntheticHeart(new HeartSegment(Rhythm.Sinus, 100) { Noise = Noise.None });
        var patient = truth.ReadToEnd();
        using var frontEnd = LiveFrontEnd.Over(Board(patient.AsPatient(), 0.02), new());

        var stream = Of(frontEnd, 99);

        Assert.All(Enumerable.Range(45_000, 4000), n => Assert.Equal(patient[n][4], stream.Read[n].Frame[4], 10.0));
    }

    [Fact]
    public void A_rate_that_no_sound_oscillator_has_is_named()
    {
        using var frontEnd = LiveFrontEnd.Over(Board(Clockwork(), 0.15), new());

        var stream = Of(frontEnd, 10);

        Assert.Equal([null, "wrong-rate"], stream.Faults);
        Assert.InRange(stream.ErrorMs(8, 9), -1.1, 1.1);
    }

    [Fact]
    public void A_wrong_id_at_power_up_gives_missing_frames_until_the_chip_answers()
    {
        var board = Board(Clockwork());
        Array.ForEach([.. Enumerable.Repeat((byte)0xFF, 60)], board.Chip.NextIds.Enqueue);
        using var frontEnd = LiveFrontEnd.Over(board, new());

        var stream = Of(frontEnd, 60);

        Assert.Equal(["wrong-chip-id", null], stream.Faults);
        Assert.InRange(stream.MissingS, 15, 40);
        Assert.Equal("ADS1298 (ID 0x92)", frontEnd.Identity);
    }

    [Fact]
    public void DRDY_that_never_comes_is_tried_for_ever_while_the_stream_keeps_time()
    {
        var board = Board(new Still(500));
        board.DataReadyCut = true;
        board.At(200, later => later.DataReadyCut = false);
        using var frontEnd = LiveFrontEnd.Over(board, new());

        var stream = Of(frontEnd, 215);

        Assert.Equal(["no-data-ready", null], stream.Faults);
        Assert.InRange(stream.MissingS, 197, 202);
    }

    [Fact]
    public void DRDY_that_stops_after_hours_heals_and_the_stream_has_kept_to_the_clock()
    {
        const double HoursS = 2 * 3600;
        var board = Board(new Still(500 * 1.02), 0.02);
        board.At(HoursS, later => later.DropEdges(long.MaxValue));
        using var frontEnd = LiveFrontEnd.Over(board, new());
        var (frames, count) = (new Frame[1000], 0L);
        frontEnd.Start(Token);

        while (frontEnd.Read(frames, Token) is { Fault: null } block)
        {
            count += block.Count;
        }

        Assert.Equal(HoursS, count / 500.0, 0.05);
        Assert.Equal(["no-data-ready", null], new LiveStream(frontEnd).For(15).Faults);
    }

    [Fact]
    public void A_sample_lost_now_and_then_keeps_its_place_and_is_no_fault()
    {
        var board = Board(Clockwork());
        for (var atS = 3; atS < 23; atS++)
        {
            board.At(atS, later => later.DropEdges(1));
        }

        using var frontEnd = LiveFrontEnd.Over(board, new());

        var stream = Of(frontEnd, 25);

        Assert.Equal([null], stream.Faults);
        Assert.Equal(20, frontEnd.SamplesLost);
        Assert.InRange(stream.ErrorMs(2, 24), -0.1, 0.1);
    }

    [Fact]
    public void Reads_that_are_late_by_chance_make_no_gap_and_no_error_of_rate()
    {
        var (board, random) = (Board(Clockwork(), -0.02), new Random(3));
        for (var atS = 0.0; atS < 40; atS += 0.005 + (0.02 * random.NextDouble()))
        {
            var late = TimeSpan.FromMilliseconds(1.7 * random.NextDouble());
            board.At(atS, later => later.StallReader(late));
        }

        using var frontEnd = LiveFrontEnd.Over(board, new());

        Assert.Equal(0, Of(frontEnd, 40).MissingS);
        Assert.Equal(-0.02, frontEnd.RateError!.Value, 1e-4);
    }

    [Fact]
    public void A_driver_that_throws_anything_is_a_named_fault_and_is_tried_again()
    {
        var (board, opened) = (Board(Clockwork()), 0);
        Ads1298 Open(Ads1298Settings settings, IHostClock clock) =>
            ++opened < 3 ? throw new KeyNotFoundException() : board.OpenChip(settings, clock);
        using var frontEnd = new LiveFrontEnd(new Ads1298Link(new(), board.Clock, Open, null), waitForReader: true);

        Assert.Equal(["bus-error", null], Of(frontEnd, 15).Faults);
    }

    [Fact]
    public void An_electrode_that_comes_back_with_a_new_offset_does_not_ring()
    {
        var resampler = new SteeredResampler { Step = 0.51 };
        var seen = new HashSet<float>();
        for (var n = 0; n < 90; n++)
        {
            resampler.Push(n is >= 40 and < 45 ? Frame.Missing : Ramp(1000)[n < 40 ? 0 : 999], Electrodes.None);
            while (resampler.TryTake(out var frame, out _))
            {
                seen.Add(MathF.Round(frame[0], 1));
            }
        }

        Assert.Equal([float.NaN, 0, 999], seen.Order());
    }

    [Fact]
    public void Stopping_in_the_middle_of_a_fault_ends_the_stream_and_the_current()
    {
        var board = Board(Clockwork());
        board.At(1, later => later.DataReadyCut = true);
        using var frontEnd = LiveFrontEnd.Over(board, new());
        Of(frontEnd, 10);

        frontEnd.StopAcquiring();

        Assert.All(frontEnd.Drain([]), one => Assert.Equal(ChannelSet.All, one.Frame.MissingChannels));
        Assert.False(board.Chip.DrivesLeadOffCurrent);
    }

    [Fact]
    public void A_live_stream_allocates_nothing_for_a_sample()
    {
        var (board, allocated) = (Board(new Still(500), 0.01), long.MaxValue);
        board.At(60, _ => allocated = -GC.GetAllocatedBytesForCurrentThread());
        board.At(160, _ => allocated += GC.GetAllocatedBytesForCurrentThread());
        using var frontEnd = LiveFrontEnd.Over(board, new() { Implant = true });

        Of(frontEnd, 161);

        Assert.InRange(allocated, 0, 150_000);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_implant_keeps_the_current_off_through_a_restart_and_a_loose_electrode_is_still_named(bool implant)
    {
        var (board, current) = (Board(SyntheticHeart.Sinus()), false);
        for (var atS = 0.0; atS < 12; atS += 0.05)
        {
            board.At(atS, now => current |= now.Chip.DrivesLeadOffCurrent);
        }

        board.At(2, later => later.BrownOut());
        board.At(5, later => later.ElectrodesOff = Electrodes.LL);
        board.At(7, later => later.ElectrodesOff = Electrodes.V2 | Electrodes.V5);
        board.At(9, later => later.ElectrodesOff = Electrodes.RA);
        board.At(11, later => later.ElectrodesOff = Electrodes.None);
        using var frontEnd = LiveFrontEnd.Over(
            board, new() { Implant = implant, Chip = new() { LeadOffDetection = true } });

        var stream = Of(frontEnd, 13);

        Assert.Equal(!implant, current);
        Assert.Equal(
            [Electrodes.None, Electrodes.LL, Electrodes.V2 | Electrodes.V5, Electrodes.RA, Electrodes.None],
            ((double[])[4.5, 6, 8, 10, 11.05]).Select(atS => stream.Read[(int)(atS * 500)].Off));
    }

    [Fact]
    public void The_emulated_front_end_gives_a_heart_on_any_wiring_and_never_runs_ahead_of_the_clock()
    {
        var wiring = new Ads1298Settings { ResetPin = null, Gain = 12, ChannelOrder = "I,II,V1,V2,V3,V4,V5,V6" };
        using var frontEnd = LiveFrontEnd.Open(new() { Kind = FrontEndKind.Emulated, Chip = wiring });
        var watch = Stopwatch.StartNew();

        var stream = Of(frontEnd, 1.2);

        Assert.True(watch.Elapsed.TotalSeconds > 1.2);
        Assert.All(stream.Read, one => Assert.Equal((ChannelSet.None, null), (one.Frame.MissingChannels, one.Fault)));
        Assert.InRange(stream.Read.Max(one => one.Frame[1]) - stream.Read.Min(one => one.Frame[1]), 500, 3000);
    }

    private static EmulatedBoard Board(IFrameSource patient, double oscillatorError = 0) =>
        new(patient, Exact with { FreeRunning = true, OscillatorError = oscillatorError });

    private sealed class Still(double rateHz) : IFrameSource
    {
        public Montage Montage => Montage.TwelveLead;

        public double RateHz => rateHz;

        public int Read(Span<Frame> frames)
        {
            frames.Clear();
            return frames.Length;
        }
    }
}
