using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Ads129x;

/// <summary>The register values for an ECG at 500 samples a second.</summary>
internal sealed class RegisterPlan
{
    public const int Registers = (int)Register.Wilson2 + 1;

    public const double ReferenceSettlingS = 0.15;

    /// <summary>In the order of their codes.</summary>
    public static readonly int[] Gains = [6, 1, 2, 3, 4, 8, 12];

    private const byte HighResolution500Sps = 0x86;
    private const byte InternalTestSource = 0x10;
    private const byte ReferenceBuffer2V4 = 0xC0;
    private const byte RightLegDriveOnInternalReference = 0x0C;
    private const byte DirectCurrent6Nanoamps = 0x03;
    private const byte PoweredDownAndShorted = 0x81;
    private const byte GpioAllInputs = 0x0F;
    private const byte RespirationOff = 0x20;
    private const byte LeadOffComparators = 0x02;
    private const byte WilsonAmplifierA = 0x08;
    private const byte WilsonAmplifiersBAndC = 0xC0;

    private readonly byte[] _values = new byte[Registers];

    public RegisterPlan(Ads1298Settings settings, ChannelMap map)
    {
        this[Register.Config1] = HighResolution500Sps;
        this[Register.Config2] = InternalTestSource;
        this[Register.Config3] = ReferenceBuffer2V4 | RightLegDriveOnInternalReference;
        this[Register.Gpio] = GpioAllInputs;
        this[Register.Respiration] = RespirationOff;
        foreach (var channel in ChannelSet.All)
        {
            this[Register.Channel1 + map.ChipChannelOf(channel)] = map.Fitted.Contains(channel)
                ? (byte)((Array.IndexOf(Gains, settings.Gain) << 4) | (int)settings.Input)
                : PoweredDownAndShorted;
        }

        // The right leg is driven against the mean of RA, LA and LL.
        this[Register.RightLegSensePositive] = map.ChipBits(map.Fitted & ChannelSet.Limbs);
        this[Register.RightLegSenseNegative] = map.RightArmBit;
        if (settings.LeadOffDetection && settings.Input == ChannelInput.Electrodes)
        {
            this[Register.LeadOff] = DirectCurrent6Nanoamps;
            this[Register.LeadOffSensePositive] = map.ChipBits(map.Fitted);
            this[Register.LeadOffSenseNegative] = map.RightArmBit;
            this[Register.Config4] = LeadOffComparators;
        }

        if (map.NeedsWilson)
        {
            // Input codes count 1P, 1N, 2P, 2N and so on.
            var (leftArm, leftLeg) = (2 * map.ChipChannelOf(0), 2 * map.ChipChannelOf(1));
            var rightArm = leftArm + 1;
            this[Register.Wilson1] = (byte)(WilsonAmplifierA | rightArm);
            this[Register.Wilson2] = (byte)(WilsonAmplifiersBAndC | (leftArm << 3) | leftLeg);
        }
    }

    public byte this[Register register]
    {
        get => _values[(int)register];
        set => _values[(int)register] = value;
    }

    public ReadOnlySpan<byte> From(Register first) => _values.AsSpan((int)first);

    /// <summary>Names the first register of a full read-back that differs in a bit that must not, if any.</summary>
    public FrontEndFault? Check(ReadOnlySpan<byte> readBack)
    {
        for (var register = Register.Config1; register <= Register.Wilson2; register++)
        {
            if (((readBack[(int)register] ^ this[register]) & ComparedBits(register)) != 0)
            {
                return new FrontEndFault(
                    FaultCodes.RegistersLost,
                    $"The ADS1298 did not keep its set-up: register 0x{(int)register:X2} ({register}) reads " +
                    $"0x{readBack[(int)register]:X2}, not 0x{this[register]:X2}. Check the battery and the chip's " +
                    "supply, and then the DIN, SCLK and CS wires.");
            }
        }

        return null;
    }

    // Status bits and pin levels are the chip's to set, and chips differ in CONFIG2's bit 6.
    private static int ComparedBits(Register register) => register switch
    {
        Register.Config2 => 0xBF,
        Register.Config3 => 0xFE,
        Register.Gpio => 0x0F,
        Register.LeadOffStatusPositive or Register.LeadOffStatusNegative => 0,
        _ => 0xFF,
    };
}
