using EdgeEcg.Devices.Acquisition;
using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Serial;

/// <summary>
/// OpenBCI's Cyton, with RA on SRB2 and LA, LL and V1 to V6 on the negative inputs. Its packets have no lead-off bits,
/// so no current is ever turned on, and its reset turns off any that another program left.
/// </summary>
internal sealed class CytonLink(SerialConnector connector, Ads1298Settings settings)
    : SerialLink(connector, "Cyton", FittedOf(settings))
{
    private const byte Ads1299Id = 0x3E;
    private const string Ending = "$$$";
    private const int CounterCycle = 256;

    // The ADS1299's code for the scanner's gain, whose ±750 mV hold any electrodes' offsets.
    private const int GainCode = 3;

    // How far ahead of the host's clock a counter can be before it is nonsense.
    private const double AheadS = 0.1;

    public override double NominalRateHz => 250;

    public override bool NeedsContactJudged => settings.Input == ChannelInput.Electrodes;

    protected override string Farewell => "s";

    protected override void SetUp(SerialDialogue dialogue)
    {
        dialogue.Say("sv");
        var banner = dialogue.Await(Ending, CytonBanner.Parse) ?? throw NoAnswer();
        Identity = banner.ChipId == Ads1299Id ? "Cyton with an ADS1299 (ID 0x3E)" : throw new FrontEndException(
            $"The Cyton on {Port} reads its chip's ID as 0x{banner.ChipId:X2}, not 0x3E. Check its battery.")
        {
            Code = FaultCodes.WrongChipId,
        };

        // With a Daisy on, every second packet would be the Daisy's.
        dialogue.Say((banner.HasDaisy ? "c" : "") + (settings.Input == ChannelInput.TestSignal ? "-" : ""));
        for (var channel = 0; channel < Frame.Channels; channel++)
        {
            // Power-down, gain, input, a part in the right leg's drive, SRB2 and SRB1.
            var drivesLeg = ChannelSet.Limbs.Contains(channel) ? 1 : 0;
            var set = Montage.Fitted.Contains(channel) ? $"0{GainCode}{(int)settings.Input}{drivesLeg}10" : "101000";
            var done = $"Channel set for {channel + 1}";
            dialogue.Say($"x{channel + 1}{set}X");
            _ = dialogue.Await(Ending, reply => reply.EndsWith(done, StringComparison.Ordinal) ? reply : null)
                ?? throw NoAnswer();
        }

        dialogue.Say("b");
    }

    protected override void Stream(SerialDialogue dialogue, Timeline timeline)
    {
        var scanner = new CytonScanner();
        var (last, skipped) = ((byte?)null, 0L);
        dialogue.Listen(Take, Faults);

        bool Take(ReadOnlySpan<byte> bytes, double nowS)
        {
            var any = false;
            while (scanner.TryNext(ref bytes, out var packet))
            {
                var counter = CytonScanner.Counter(packet);
                if (counter == last)
                {
                    continue;
                }

                if ((byte)(counter - last - 1 ?? 0) is > 0 and var missed)
                {
                    timeline.Lose(Unwrap(missed, timeline.SamplesBehind(nowS)), garbled: scanner.Skipped > skipped);
                }

                var channels = CytonScanner.Channels(packet);
                timeline.Add(NeedsContactJudged ? CytonScanner.ToLeads(channels) : channels, Electrodes.None, nowS);
                (last, skipped, any) = (counter, scanner.Skipped, true);
            }

            return any;
        }
    }

    private static ChannelSet FittedOf(Ads1298Settings settings)
    {
        var fitted = new ChannelMap(settings).Fitted;
        Ads1298Settings.Require(
            fitted.Contains(ChannelSet.Limbs) || (fitted & ChannelSet.Chest).IsEmpty,
            nameof(settings.FittedLeads),
            "must have I and II on a Cyton, since the chest leads are worked out from those");
        return fitted;
    }

    // The counter comes round each second, so the clock must tell how often it has.
    private long Unwrap(int missed, double behind) => missed > behind + (AheadS * NominalRateHz)
        ? (long)Math.Max(behind, 0)
        : missed + (CounterCycle * (long)Math.Max(0, ((behind - missed) / CounterCycle) + 0.25));

    private FrontEndException NoAnswer() => new(
        $"No Cyton answers on {Port}. Switch the board to PC and the dongle to GPIO 6, and check the board's " +
        "battery. It needs firmware 3.")
    {
        Code = FaultCodes.NoAnswer,
    };
}
