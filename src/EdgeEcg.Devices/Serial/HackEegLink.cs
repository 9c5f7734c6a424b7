using EdgeEcg.Devices.Acquisition;
using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Serial;

/// <summary>An ADS1298 behind the HackEEG firmware, which reads it at each DRDY and stamps each sample.</summary>
internal sealed class HackEegLink(SerialConnector connector, Ads1298Settings settings)
    : SerialLink(connector, "HackEEG", new ChannelMap(settings).Fitted)
{
    private const byte PoweredDownOnTestSignal = 0x85;

    private readonly ChannelMap _map = new(settings);

    public override double NominalRateHz => Ads1298.RateHz;

    public override bool NeedsContactJudged => settings.LeavesContactUnsensed;

    protected override string Farewell { get; } = HackEegReply.Request("sdatac")
        + HackEegReply.Request("wreg", (int)Register.LeadOffSensePositive, 0)
        + HackEegReply.Request("wreg", (int)Register.LeadOffSenseNegative, 0);

    protected override void SetUp(SerialDialogue dialogue)
    {
        // In text mode this switches, and in the others it is refused. The text parser would eat what came with it.
        dialogue.Say("\njsonlines\n");
        _ = dialogue.Await("\n", HackEegReply.Parse) ?? throw NoAnswer();

        // Only the last reply has data, so it marks the end of all earlier ones.
        dialogue.Say(HackEegReply.Request("sdatac") + HackEegReply.Request("micros"));
        _ = dialogue.Await("\n", line => HackEegReply.Parse(line) is { Data: not null } reply ? reply : null)
            ?? throw NoAnswer();
        Ask(dialogue, "reset");
        Ask(dialogue, "sdatac");
        var id = (byte)Ask(dialogue, "rreg", (int)Register.Id);
        Identity = ChipId.IsAds1298(id) ? $"{ChipId.Describe(id)} behind HackEEG" : throw ChipId.Refuse(id, Port);
        Configure(dialogue);
        Ask(dialogue, "messagepack");
        Ask(dialogue, "start");
        Ask(dialogue, "rdatac");
    }

    protected override void Stream(SerialDialogue dialogue, Timeline timeline)
    {
        var samples = new Samples(new FrameDecoder(_map, settings.Gain), timeline);
        try
        {
            dialogue.Listen(samples.Take, Faults);
        }
        finally
        {
            samples.Flush();
        }
    }

    private void Configure(SerialDialogue dialogue)
    {
        var plan = new RegisterPlan(settings, _map);
        foreach (var channel in ChannelSet.All - _map.Fitted)
        {
            // The firmware refuses to stream when every input is shorted, even those that are powered down.
            plan[Register.Channel1 + _map.ChipChannelOf(channel)] = PoweredDownOnTestSignal;
        }

        // The firmware's reset leaves the 4 V reference on.
        var readBack = new byte[RegisterPlan.Registers];
        Ask(dialogue, "wreg", (int)Register.Config3, plan[Register.Config3]);
        dialogue.Rest(RegisterPlan.ReferenceSettlingS);
        for (var register = Register.Config1; register <= Register.Wilson2; register++)
        {
            Ask(dialogue, "wreg", (int)register, plan[register]);
            readBack[(int)register] = (byte)Ask(dialogue, "rreg", (int)register);
        }

        if (plan.Check(readBack) is { } fault)
        {
            throw fault.ToException();
        }
    }

    private long Ask(SerialDialogue dialogue, string command, params int[] parameters)
    {
        dialogue.Say(HackEegReply.Request(command, parameters));
        var reply = dialogue.Await("\n", HackEegReply.Parse) ?? throw NoAnswer();
        return reply.Status == HackEegReply.Ok
            ? reply.Data ?? 0
            : throw new FrontEndException(
                $"The HackEEG on {Port} refused {command} with {reply.Status}. It needs firmware 0.3.0 or later.");
    }

    private FrontEndException NoAnswer() => new(
        $"No HackEEG firmware answers on {Port}. Use the Due's native USB socket. If its LED blinks, it finds no " +
        "chip: check the chip's supply, and reset the Due.")
    {
        Code = FaultCodes.NoAnswer,
    };

    /// <summary>Places each sample by its stamp, since its number does not count those that the board missed.</summary>
    private sealed class Samples(FrameDecoder decoder, Timeline timeline)
    {
        // A chip that has reset itself goes on at 250 Hz, with sound frames and no reference.
        private const double SlowPeriods = 1.8;
        private const int SlowSamples = 10;

        // How far ahead of the host's clock a stamp can be before it is nonsense.
        private const double AheadS = 0.5;

        private readonly HackEegScanner _scanner = new();
        private readonly SampleSequencer _sequencer = new(timeline);
        private (uint Microseconds, uint Number)? _last;
        private double _boardS;
        private long _skipped;
        private int _slow;

        public bool Take(ReadOnlySpan<byte> bytes, double nowS)
        {
            var any = false;
            while (_scanner.TryNext(ref bytes, out var packet))
            {
                any |= Place(packet, nowS);
            }

            return any;
        }

        public void Flush() => _sequencer.Flush();

        private bool Place(ReadOnlySpan<byte> packet, double nowS)
        {
            var (microseconds, number) = (HackEegScanner.Microseconds(packet), HackEegScanner.Number(packet));
            var (before, numberBefore) = _last ?? (microseconds, number - 1);
            var (elapsedS, sent) = (unchecked(microseconds - before) * 1e-6, unchecked(number - numberBefore));
            var periods = elapsedS * timeline.RateHz;
            if (sent == 0 || sent > (2 * periods) + 1
                || periods > timeline.SamplesBehind(nowS) + (AheadS * timeline.RateHz))
            {
                return false;
            }

            _slow = sent == 1 && periods > SlowPeriods ? _slow + 1 : 0;
            if (_slow == SlowSamples)
            {
                throw new FrontEndFault(
                    FaultCodes.RegistersLost,
                    "The HackEEG's chip has fallen back to its power-up rate. Check the battery and its supply.")
                    .ToException();
            }

            // Such samples are held to be lost from the second on, since one alone may follow a busy bus.
            var sound = decoder.TryDecode(HackEegScanner.ChipFrame(packet), out var frame, out var off) && _slow < 2;
            _sequencer.AddRead(sent, _boardS += elapsedS, nowS, sound, frame, off);
            _sequencer.MissedWereGarbled = _scanner.Skipped > _skipped;
            (_last, _skipped) = ((microseconds, number), _scanner.Skipped);
            return sound;
        }
    }
}
