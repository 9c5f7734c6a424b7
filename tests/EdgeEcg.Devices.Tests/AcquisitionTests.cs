using EdgeEcg.Devices.Acquisition;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;
using static EdgeEcg.Devices.Tests.Streams;

namespace EdgeEcg.Devices.Tests;

public class AcquisitionTests
{
    [Theory]
    [InlineData(false, 1, 0)]
    [InlineData(false, 5, 2)]
    [InlineData(false, 201, 100)]
    [InlineData(false, 5001, 2500)]
    [InlineData(true, 1, 0)]
    [InlineData(true, 9, 4)]
    [InlineData(true, 35, 17)]
    [InlineData(true, 201, 100)]
    [InlineData(true, 1501, 750)]
    public void A_stall_leaves_a_counted_gap_and_every_other_sample_in_its_place(bool ofEdges, int stallMs, int lost)
    {
        using var frontEnd = new EmulatedFrontEnd(Ramp(4000).AsPatient(), Exact);
        Action<TimeSpan> stall = ofEdges ? frontEnd.Board.StallEdges : frontEnd.Board.StallReader;
        frontEnd.Board.At(1, _ => stall(TimeSpan.FromMilliseconds(stallMs)));

        var read = frontEnd.Run();

        Assert.Equal(Enumerable.Range(500, lost), read.GapsInRamp());
        Assert.Equal((4000, lost), (read.Count, frontEnd.SamplesLost));
    }

    [Fact]
    public void No_mixture_of_mishaps_shortens_the_stream_or_moves_a_sample()
    {
        var random = new Random(5);
        using var frontEnd = new EmulatedFrontEnd(Ramp(50_000).AsPatient(), Exact);
        for (var atS = 0.1; atS < 99; atS += 0.002 + (0.3 * random.NextDouble()))
        {
            var (kind, time) = (random.Next(3), TimeSpan.FromMilliseconds((2 * random.Next(60)) + 0.9));
            frontEnd.Board.At(atS, kind switch
            {
                0 => board => board.StallReader(time),
                1 => board => board.StallEdges(time),
                _ => board => board.GarbleTransfers(2),
            });
        }

        var read = frontEnd.Run();

        Assert.Equal(50_000, read.Count);
        Assert.Equal(frontEnd.SamplesLost, read.GapsInRamp().Length);
        Assert.InRange(frontEnd.SamplesLost, 5000, 25_000);
    }

    [Fact]
    public void Frames_with_a_bad_prefix_are_a_counted_gap()
    {
        using var frontEnd = new EmulatedFrontEnd(Ramp(100).AsPatient(), Exact);
        frontEnd.Board.At(0.1, board => board.GarbleTransfers(3));

        Assert.Equal([50, 51, 52], frontEnd.Run().GapsInRamp());
        Assert.Equal(3, frontEnd.SamplesLost);
    }

    [Fact]
    public void A_full_buffer_is_a_counted_gap_and_never_holds_the_chip_up()
    {
        const int Frames = FrameBuffer.Capacity + 700;
        using var frontEnd = new EmulatedFrontEnd(Ramp(Frames).AsPatient(), Exact with { Speed = 1e6 });
        frontEnd.Start(Token);
        WaitUntil(() => frontEnd.SamplesLost == 700);

        Assert.Equal(Enumerable.Range(FrameBuffer.Capacity, 700), frontEnd.Drain([]).GapsInRamp());
    }

    [Fact]
    public void Frames_that_follow_an_overflow_come_after_its_gap()
    {
        var buffer = new FrameBuffer(batchFrames: 1, waitForReader: false);
        var ramp = Ramp(FrameBuffer.Capacity + 3);
        var read = new Frame[ramp.Length];
        Array.ForEach(ramp[..^1], frame => buffer.Add(frame, Electrodes.None));
        buffer.Read(read, Token);
        buffer.Add(ramp[^1], Electrodes.None);

        var block = buffer.Read(read, Token);

        Assert.Equal([Frame.Missing, Frame.Missing, ramp[^1]], read[..block.Count]);
    }

    [Fact]
    public void Edges_that_come_after_the_clock_stood_in_for_them_are_not_counted_twice()
    {
        var buffer = new FrameBuffer(batchFrames: 1, waitForReader: false);
        var sequencer = new SampleSequencer(new PlainSink(buffer, 500));

        sequencer.AddRead(1, 0.000, 0.000, sound: true, default, Electrodes.None);
        sequencer.AddRead(1, 0.024, 0.024, sound: true, default, Electrodes.None);
        sequencer.AddStaleEdges(4);
        sequencer.AddRead(8, 0.026, 0.026, sound: true, default, Electrodes.None);
        sequencer.Flush();

        Assert.Equal(11, buffer.Lost);
    }

    [Theory]
    [InlineData(Electrodes.V1)]
    [InlineData(Electrodes.V6)]
    [InlineData(Electrodes.V2 | Electrodes.V3 | Electrodes.V4 | Electrodes.V5)]
    [InlineData(Electrodes.LA)]
    [InlineData(Electrodes.LL)]
    [InlineData(Electrodes.RA)]
    public void A_loose_electrode_is_named_for_exactly_its_frames_and_spoils_only_its_leads(Electrodes loose)
    {
        using var frontEnd = new EmulatedFrontEnd(Ramp(1000).AsPatient(), Exact);
        frontEnd.Board.At(0.5, board => board.ElectrodesOff = loose);
        frontEnd.Board.At(1.2, board => board.ElectrodesOff = Electrodes.None);

        var read = frontEnd.Run();

        Assert.Equal(
            Enumerable.Range(0, 1000).Select(n => n is >= 250 and < 600 ? (loose, loose.SpoiledChannels()) : default),
            read.Select(r => (r.Off, r.Frame.MissingChannels)));
        Assert.Equal(0, frontEnd.SamplesLost);
    }

    [Fact]
    public void The_right_arm_is_sensed_through_lead_II_when_lead_I_is_not_fitted()
    {
        using var frontEnd = new EmulatedFrontEnd(Ramp(9).AsPatient(new Montage(ChannelSet.Of(1), default)), Exact);
        frontEnd.Board.ElectrodesOff = Electrodes.RA | Electrodes.V3;

        Assert.Equal(Electrodes.RA, frontEnd.Run()[0].Off);
    }

    [Theory]
    [InlineData("cut", "DRDY to GPIO line 23")]
    [InlineData("brown-out", "battery")]
    [InlineData("garbled", "garbled")]
    public void A_chip_that_goes_silent_is_a_fault_after_its_last_frame_and_can_be_restarted(string mishap, string hint)
    {
        using var frontEnd = new EmulatedFrontEnd(Ramp(5000).AsPatient(), Exact);
        frontEnd.Board.At(1, mishap switch
        {
            "cut" => board => board.DataReadyCut = true,
            "brown-out" => board => board.BrownOut(),
            _ => board => board.GarbleTransfers(1000),
        });
        var read = new List<(Frame Frame, Electrodes Off)>();
        frontEnd.Start(Token);

        Assert.Contains(hint, Assert.Throws<FrontEndException>(() => frontEnd.Drain(read)).Message);
        var lost = read.GapsInRamp().Length;
        Assert.Equal(500, read.Count - lost);

        frontEnd.Board.DataReadyCut = false;
        Assert.Equal(4999, frontEnd.Run()[^1].Frame[0], 0.1);
        Assert.Equal(lost, frontEnd.SamplesLost);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(EmulationOptions.MaxSpeed)]
    public void Stopping_an_endless_stream_ends_it_without_a_loss(double speed)
    {
        using var frontEnd = new EmulatedFrontEnd(SyntheticHeart.Sinus(), speed);
        frontEnd.Start(Token);
        Assert.Equal(1, frontEnd.Read(new Frame[1], Token).Count);

        frontEnd.StopAcquiring();

        Assert.InRange(frontEnd.Drain([]).Count, 1, FrameBuffer.Capacity);
        Assert.Equal(0, frontEnd.SamplesLost);
    }

    [Fact]
    public void Disposing_frees_a_chip_that_waits_for_its_reader()
    {
        var frontEnd = new EmulatedFrontEnd(SyntheticHeart.Sinus(), EmulationOptions.MaxSpeed);
        using var nearlyFull = new ManualResetEventSlim();
        frontEnd.Board.At(28.6, _ => nearlyFull.Set());
        frontEnd.Start(Token);
        nearlyFull.Wait(Token);

        frontEnd.Dispose();

        Assert.Equal(0, frontEnd.SamplesLost);
        Assert.Throws<ObjectDisposedException>(() => frontEnd.Start(Token));
    }

    [Fact]
    public void A_read_that_waits_can_be_cancelled()
    {
        var buffer = new FrameBuffer(batchFrames: 1, waitForReader: false);
        using var cancel = new CancellationTokenSource(TimeSpan.FromMilliseconds(50));

        Assert.Throws<OperationCanceledException>(() => buffer.Read(new Frame[1], cancel.Token));
    }

    [Fact]
    public async Task The_system_clock_keeps_an_early_wake_and_hears_one_from_another_thread()
    {
        var clock = new SystemClock();
        clock.Wake();
        Assert.Equal((true, false), (clock.WaitForWake(0), clock.WaitForWake(0)));

        var waiting = Task.Run(() => clock.WaitForWake(120), Token);
        var beforeS = clock.NowS;
        clock.Sleep(0.02, Token);
        Assert.True(clock.NowS - beforeS >= 0.02);
        clock.Wake();

        Assert.True(await waiting);
    }
}
