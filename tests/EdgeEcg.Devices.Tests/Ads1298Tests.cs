using System.Device.Spi;
using System.Runtime.Intrinsics;
using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;
using static EdgeEcg.Devices.Tests.Streams;

namespace EdgeEcg.Devices.Tests;

public class Ads1298Tests
{
    private readonly EmulatedBoard _board = new(Ramp(10).AsPatient(), Exact);

    public static TheoryData<Func<Ads1298Settings, Ads1298Settings>, string> BadSettings => new()
    {
        { s => s with { Gain = 5 }, "Gain" },
        { s => s with { SpiClockHz = 8_000_000 }, "SpiClockHz" },
        { s => s with { SpiBus = -1 }, "SpiBus" },
        { s => s with { ResetPin = 23 }, "same line" },
        { s => s with { Input = (ChannelInput)3 }, "Input" },
        { s => s with { ChannelOrder = "I,II" }, "8 leads" },
        { s => s with { ChannelOrder = "I,II,V1,V1,V3,V4,V5,V6" }, "V1 twice" },
        { s => s with { ChannelOrder = "V1,V2,V3,V4,V5,V6,I,II" }, "channels 1 to 4" },
        { s => s with { FittedLeads = "I,aVF" }, "\"aVF\"" },
        { s => s with { FittedLeads = "" }, "FittedLeads" },
    };

    [Fact]
    public void The_default_set_up_is_the_documented_one()
    {
        using var chip = Open(Ads1298.SpiSettings(new()));

        chip.Reset(Token);
        chip.Configure(Token);

        // The emulated chip keeps CONFIG2's reserved bit set.
        Assert.Equal(
            "92" + "8650CC03" + "0000000000000000" + "0602" + "FF0200" + "0000" + "0F002002" + "0BD4",
            Convert.ToHexString(chip.ReadRegisters(Register.Id, 26)));
    }

    [Fact]
    public void Known_bytes_decode_to_known_microvolts()
    {
        var decoder = new FrameDecoder(new ChannelMap(new()), gain: 6);
        var bytes = Convert.FromHexString(
            "C80020" + "0051EC" + "FFAE14" + "7FFFFF" + "800000" + "7FFFFE" + new string('0', 18));

        Assert.True(decoder.TryDecode(bytes, out var frame, out var off));

        Assert.Equal(Electrodes.V1 | Electrodes.RA, off);
        Assert.Equal(1000, frame[Lead.V6], 0.05);
        Assert.Equal(-1000, frame[Lead.I], 0.05);
        Assert.Equal(400_000, frame[Lead.V3], 0.1);
        Assert.Equal(Lead.II.Sources() | Lead.V2.Sources(), frame.MissingChannels);
    }

    [Fact]
    public void A_wrong_id_at_power_up_is_tried_again()
    {
        using var chip = Open(Ads1298.SpiSettings(new()));
        Array.ForEach<byte>([0x00, 0x00, 0xFF, 0x49], _board.Chip.NextIds.Enqueue);

        chip.Reset(Token);

        Assert.Equal([0x92], chip.ReadRegisters(Register.Id, 1));
    }

    [Theory]
    [InlineData(0x00, "power")]
    [InlineData(0xFF, "DOUT")]
    [InlineData(0x3E, "ADS1299")]
    [InlineData(0x90, "ADS1294")]
    [InlineData(0x49, "SpiClockHz")]
    public void An_id_that_stays_wrong_says_what_to_check(byte id, string hint)
    {
        using var chip = Open(Ads1298.SpiSettings(new()));
        Array.ForEach([.. Enumerable.Repeat(id, 20)], _board.Chip.NextIds.Enqueue);

        Assert.Contains(hint, Assert.Throws<FrontEndException>(() => chip.Reset(Token)).Message);
    }

    [Fact]
    public void A_bus_left_in_mode_0_is_named()
    {
        using var chip = Open(new SpiConnectionSettings(0, 0));

        Assert.Contains("needs Mode1", Assert.Throws<FrontEndException>(() => chip.Reset(Token)).Message);
    }

    [Fact]
    public void A_register_that_does_not_keep_its_value_is_named()
    {
        using var chip = Open(Ads1298.SpiSettings(new()));
        chip.Reset(Token);
        _board.Chip.PowerCycle(_board.Clock.NowS);

        Assert.Contains("0x01 (Config1)", Assert.Throws<FrontEndException>(() => chip.Configure(Token)).Message);
    }

    [Fact]
    public void Disposing_the_binding_stops_the_chip()
    {
        var chip = Open(Ads1298.SpiSettings(new()));
        chip.Reset(Token);
        chip.StartConversions();
        Assert.True(double.IsFinite(_board.Chip.NextConversionS));

        chip.Dispose();

        Assert.False(double.IsFinite(_board.Chip.NextConversionS));
    }

    [Theory]
    [InlineData(5, "No ADS1298 answers")]
    [InlineData(99, "Cannot use GPIO line 99")]
    public void A_reset_pin_that_is_not_where_the_wire_is_fails_plainly(int setting, string message)
    {
        using var frontEnd = new EmulatedFrontEnd(
            Ramp(1).AsPatient(),
            Exact with { Wiring = new() { Reset = 24 }, Binding = new() { ResetPin = setting } });

        Assert.Contains(message, Assert.Throws<FrontEndException>(() => frontEnd.Start(Token)).Message);
    }

    [Fact]
    public void Another_board_with_its_own_order_and_one_wire_gives_the_same_leads()
    {
        Lead[] order = [Lead.II, Lead.V3, Lead.V1, Lead.I, Lead.V6, Lead.V5, Lead.V4, Lead.V2];
        using var frontEnd = new EmulatedFrontEnd(Ramp(100).AsPatient(), Exact with
        {
            Wiring = new() { Channels = order, DataReady = 17, Reset = null, Start = null, PowerDown = null },
            Binding = new()
            {
                ChannelOrder = string.Join(", ", order),
                DataReadyPin = 17,
                ResetPin = null,
                StartPin = null,
                PowerDownPin = null,
            },
        });
        frontEnd.Board.At(0.1, board => board.ElectrodesOff = Electrodes.V3);

        var read = frontEnd.Run();

        Assert.All(Enumerable.Range(0, 8), channel => Assert.Equal(9 + (1000 * channel), read[9].Frame[channel], 0.05));
        Assert.Equal(Electrodes.V3, read[^1].Off);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(6)]
    [InlineData(8)]
    [InlineData(12)]
    public void Each_gain_reads_true_up_to_its_range_and_is_missing_beyond(int gain)
    {
        var rangeUv = 2.4e6f / gain;
        Frame[] source = [new(Vector256.Create(0.99f, -0.99f, 1.01f, -1.01f, 0, 0, 0, 0) * rangeUv)];
        using var frontEnd = new EmulatedFrontEnd(source.AsPatient(), Exact with { Binding = new() { Gain = gain } });

        var frame = frontEnd.Run()[0].Frame;

        Assert.Equal(source[0][0], frame[0], 1.0);
        Assert.Equal(source[0][1], frame[1], 1.0);
        Assert.Equal(new ChannelSet(0b1100), frame.MissingChannels);
    }

    [Fact]
    public void The_test_signal_is_a_square_wave_of_one_millivolt_and_512_samples()
    {
        using var frontEnd = new EmulatedFrontEnd(
            Ramp(1024).AsPatient(), Exact with { Binding = new() { Input = ChannelInput.TestSignal } });

        Assert.Equal(
            Enumerable.Range(0, 1024).Select(n => Vector256.Create(n % 512 < 256 ? 1000f : -1000f)),
            frontEnd.Run().Select(r => Vector256.Round(r.Frame.Microvolts)));
    }

    [Fact]
    public void Without_the_lead_off_current_a_loose_electrode_shows_only_as_missing_samples()
    {
        using var frontEnd = new EmulatedFrontEnd(
            Ramp(1).AsPatient(), Exact with { Binding = new() { LeadOffDetection = false } });
        frontEnd.Board.ElectrodesOff = Electrodes.V2;

        var (frame, off) = frontEnd.Run()[0];

        Assert.Equal((Electrodes.None, Lead.V2.Sources()), (off, frame.MissingChannels));
    }

    [Theory]
    [MemberData(nameof(BadSettings), DisableDiscoveryEnumeration = true)]
    public void A_setting_that_cannot_work_is_named(Func<Ads1298Settings, Ads1298Settings> spoil, string message) =>
        Assert.Contains(message, Assert.Throws<FrontEndException>(spoil(new()).Validate).Message);

    private Ads1298 Open(SpiConnectionSettings spi) =>
        new(_board.OpenSpi(spi), _board.OpenGpio(), new(), shouldDispose: true, _board.Clock);
}
