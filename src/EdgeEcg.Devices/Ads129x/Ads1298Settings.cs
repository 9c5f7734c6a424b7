using EdgeEcg.Devices.Linux;

namespace EdgeEcg.Devices.Ads129x;

/// <summary>
/// How an ADS1298 is wired to its host and to the electrodes. Pins are GPIO lines (BCM numbers on a Pi).
/// </summary>
public sealed record Ads1298Settings
{
    // A frame takes a quarter of the sample period at 500 kHz. Above 4 MHz the chip cannot decode unpaused commands.
    private const int SlowestSpiHz = 500_000;
    private const int FastestSpiHz = 4_000_000;

    public int SpiBus { get; init; }

    public int ChipSelect { get; init; }

    public int SpiClockHz { get; init; } = 2_000_000;

    /// <summary>The N of /dev/gpiochipN, or null for the chip behind a Raspberry Pi's header.</summary>
    public int? GpioChip { get; init; }

    public GpioDriverKind GpioDriver { get; init; }

    public int DataReadyPin { get; init; } = 23;

    /// <summary>Null when RESET is tied high. The opcode then serves, which has failed on some boards.</summary>
    public int? ResetPin { get; init; } = 24;

    /// <summary>Null when START is tied low.</summary>
    public int? StartPin { get; init; } = 22;

    /// <summary>Null when PWDN is tied high.</summary>
    public int? PowerDownPin { get; init; } = 25;

    /// <summary>The leads on the chip's channels 1 to 8. The default is that of TI's evaluation board.</summary>
    public string ChannelOrder { get; init; } = "V6,I,II,V2,V3,V4,V5,V1";

    /// <summary>The leads that have electrodes. The other channels are powered down.</summary>
    public string FittedLeads { get; init; } = "I,II,V1,V2,V3,V4,V5,V6";

    /// <summary>
    /// 1, 2, 3, 4, 6, 8 or 12. The range is ±2.4 V over the gain, and must hold the electrodes' offsets.
    /// </summary>
    public int Gain { get; init; } = 6;

    /// <summary>
    /// Whether 6 nA flow through each electrode to sense its contact. Not for people with an implant.
    /// </summary>
    public bool LeadOffDetection { get; init; } = true;

    public ChannelInput Input { get; init; }

    /// <summary>Whether the inputs are electrodes through which no current flows to sense them.</summary>
    internal bool LeavesContactUnsensed => Input == ChannelInput.Electrodes && !LeadOffDetection;

    /// <exception cref="FrontEndException">A setting cannot work. The message names it.</exception>
    public void Validate()
    {
        int?[] pins = [DataReadyPin, ResetPin, StartPin, PowerDownPin];
        Require(SpiBus >= 0, nameof(SpiBus), "must not be negative");
        Require(ChipSelect >= 0, nameof(ChipSelect), "must not be negative");
        Require(GpioChip is null or >= 0, nameof(GpioChip), "must not be negative");
        Require(SpiClockHz is >= SlowestSpiHz and <= FastestSpiHz, nameof(SpiClockHz), "must be 500000 to 4000000");
        Require(
            pins.All(pin => pin is null || (pin >= 0 && pins.Count(other => other == pin) == 1)),
            $"{nameof(DataReadyPin)}, {nameof(ResetPin)}, {nameof(StartPin)} or {nameof(PowerDownPin)}",
            "is negative, or the same line as another");
        Require(RegisterPlan.Gains.Contains(Gain), nameof(Gain), "must be 1, 2, 3, 4, 6, 8 or 12");
        Require(Enum.IsDefined(Input), nameof(Input), "must be Electrodes, Shorted or TestSignal");
        _ = new ChannelMap(this);
    }

    internal static void Require(bool holds, string setting, string rule)
    {
        if (!holds)
        {
            throw new FrontEndException($"The ADS1298 setting {setting} {rule}.");
        }
    }
}
