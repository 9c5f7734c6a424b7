using System.Device.Gpio;
using System.Device.Spi;
using System.Runtime.Intrinsics;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;
using static EdgeEcg.Devices.Tests.Streams;

namespace EdgeEcg.Devices.Tests;

/// <summary>The emulated chip against the data sheet's bytes, without the binding.</summary>
public sealed class EmulatedChipTests : IDisposable
{
    private const string TwelveLeadSetUp = "41 18 8610CC03 0000000000000000 0602 FF0200 0000 0F002002 0BD4";
    private const string OneMillivolt = "0051EC";

    private readonly SpiConnectionSettings _bus = new(0, 0) { Mode = SpiMode.Mode1, ClockFrequency = 2_000_000 };
    private readonly EmulatedBoard _board =
        new(Enumerable.Repeat(new Frame(Vector256.Create(1000f)), 3000).ToArray().AsPatient(), Exact);

    private readonly SpiDevice _spi;
    private readonly GpioController _gpio;
    private int _edges;

    public EmulatedChipTests()
    {
        (_spi, _gpio) = (_board.OpenSpi(_bus), _board.OpenGpio());
        _gpio.OpenPin(24, PinMode.Output, PinValue.High);
        _gpio.OpenPin(25, PinMode.Output, PinValue.High);
        _gpio.OpenPin(23, PinMode.Input);
        _gpio.RegisterCallbackForPinValueChangedEvent(23, PinEventTypes.Falling, (_, _) => _edges++);
    }

    public void Dispose()
    {
        _spi.Dispose();
        _gpio.Dispose();
    }

    [Fact]
    public void It_wakes_up_streaming_and_ignores_registers_until_SDATAC()
    {
        Wait(0.2);
        Send("41 00 86");
        Assert.Equal("000000", Send("20 00 00"));

        Send("11");
        Wait(0.001);

        Assert.Equal("0000" + "92064040", Send("20 03 00000000"));
    }

    [Theory]
    [InlineData(0.12, 0.001)]
    [InlineData(0.2, 0)]
    public void A_command_too_soon_after_power_up_or_SDATAC_is_ignored(double afterPowerS, double afterCommandS)
    {
        Wait(afterPowerS);
        Send("11");
        Wait(afterCommandS);

        Assert.Equal("000000", Send("20 00 00"));
    }

    [Fact]
    public void A_byte_is_not_decoded_when_CS_rises_right_after_it()
    {
        Wait(0.2);
        SendBare("11");
        Wait(0.001);
        Assert.Equal("000000", Send("20 00 00"));

        Awake();
        SendBare("41 01 86 55");

        Assert.Equal("0000" + "8640", SendBare("21 01 0000"));
    }

    [Theory]
    [InlineData(SpiMode.Mode1, 4_000_000, "92")]
    [InlineData(SpiMode.Mode1, 8_000_000, "00")]
    [InlineData(SpiMode.Mode0, 2_000_000, "00")]
    [InlineData(SpiMode.Mode3, 2_000_000, "00")]
    public void Registers_need_mode_1_and_at_most_4_MHz(SpiMode mode, int clockHz, string id)
    {
        Awake();
        (_bus.Mode, _bus.ClockFrequency) = (mode, clockHz);

        Assert.Equal("0000" + id, Send("20 00 00"));
    }

    [Theory]
    [InlineData(0, "86")]
    [InlineData(0.000_002, "06")]
    public void Only_a_reset_pulse_of_two_clocks_restores_the_registers(double pulseS, string config1)
    {
        Awake();
        Send("40 01 55 86");
        _gpio.Write(24, PinValue.Low);
        Wait(pulseS);
        _gpio.Write(24, PinValue.High);
        Awake();

        Assert.Equal("000092" + config1, Send("20 01 0000"));
    }

    [Theory]
    [InlineData("", OneMillivolt)]
    [InlineData("46 00 10", "000DA7")]
    [InlineData("46 00 60", "00A3D7")]
    [InlineData("43 00 EC", "003127")]
    [InlineData("43 00 4C", "7FFFFF")]
    [InlineData("46 00 01", "000000")]
    [InlineData("46 00 80", "000000")]
    [InlineData("42 04 17CC030005", "00A3D7")]
    [InlineData("42 04 03CC030005", "000000")]
    public void Lead_I_follows_gain_reference_input_and_test_source(string change, string code) =>
        Assert.Equal(code, FrameAfter(change).Substring(12, 6));

    [Theory]
    [InlineData("58 01 0AE3", OneMillivolt)]
    [InlineData("58 01 0000", "7FFFFF")]
    [InlineData("58 01 0BDB", "008889")]
    public void A_chest_lead_is_true_only_against_the_mean_of_the_three_limbs(string change, string code) =>
        Assert.Equal(code, FrameAfter(change)[^6..]);

    [Theory]
    [InlineData(Electrodes.None, "", "C00000")]
    [InlineData(Electrodes.V1, "", "C80000")]
    [InlineData(Electrodes.RA, "", "C00020")]
    [InlineData(Electrodes.V1, "57 00 00", "C00000")]
    [InlineData(Electrodes.V1, "44 00 00", "C00000")]
    [InlineData(Electrodes.V1, "4F 00 7F", "C00000")]
    public void Lead_off_shows_in_the_status_only_where_it_is_enabled(Electrodes off, string change, string status)
    {
        _board.ElectrodesOff = off;

        Assert.Equal(status, FrameAfter(change)[..6]);
    }

    [Fact]
    public void Without_the_right_leg_drive_the_mains_comes_in() =>
        Assert.NotEqual(OneMillivolt, FrameAfter("43 00 C0").Substring(12, 6));

    [Fact]
    public void Samples_taken_before_the_reference_has_settled_are_wrong()
    {
        Awake();
        Send(TwelveLeadSetUp);
        Send("08");
        Wait(0.05);

        Assert.NotEqual(OneMillivolt, ReadData()[6..12]);
    }

    [Theory]
    [InlineData("41 00 86", 500)]
    [InlineData("41 00 06", 250)]
    [InlineData("41 00 84", 2000)]
    [InlineData("41 00 87", 0)]
    [InlineData("0A", 0)]
    [InlineData("04", 0)]
    [InlineData("57 00 08", 0)]
    public void DRDY_falls_at_the_set_rate(string change, int rateHz)
    {
        FrameAfter(change);
        _edges = 0;

        Wait(1);

        Assert.Equal(rateHz, _edges);
    }

    [Fact]
    public void Any_transfer_raises_DRDY_and_RDATAC_needs_no_opcode()
    {
        FrameAfter("");
        Wait(0.002);
        Assert.Equal(PinValue.Low, _gpio.Read(23));

        Send("10");
        Assert.Equal(PinValue.High, _gpio.Read(23));

        Wait(0.002);
        Assert.Equal("C00000" + OneMillivolt, Send("000000 000000"));
    }

    private string FrameAfter(string change)
    {
        Awake();
        Send(TwelveLeadSetUp);
        Wait(0.2);
        Send("08");
        Send(change);
        Wait(0.015);
        return ReadData();
    }

    private string ReadData() => Send("12" + new string('0', 54))[2..];

    private void Awake()
    {
        Wait(0.2);
        Send("11");
        Wait(0.001);
    }

    private void Wait(double seconds) => _board.Clock.Sleep(seconds, Token);

    /// <summary>Holds CS low for one more byte.</summary>
    private string Send(string hex) => SendBare(hex + "00")[..^2];

    private string SendBare(string hex)
    {
        var sent = Convert.FromHexString(hex.Replace(" ", "", StringComparison.Ordinal));
        var received = new byte[sent.Length];
        _spi.TransferFullDuplex(sent, received);
        return Convert.ToHexString(received);
    }
}
