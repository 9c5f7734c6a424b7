using EdgeEcg.Devices;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Fuzzing;

/// <summary>
/// A serial link, whose emulated board's replies and packets are damaged for some seconds. It must meet no error that
/// it did not foresee, keep to the clock, and stream again afterwards.
/// </summary>
internal sealed class SerialTarget(FrontEndKind kind) : IFuzzTarget
{
    private const double DamagedS = 6;
    private const double HealedByS = 30;
    private const int HealedFrames = 250;

    // No oscillator is so far off that the stream gets ahead of the clock by this.
    private const double MostAheadS = 2;

    public bool Try(Mutator mutator, string folder)
    {
        var (heart, options) = (SyntheticHeart.Sinus(), new EmulationOptions());
        var (rarity, fromS) = (mutator.Pick([1, 3, 20, 100]), mutator.Pick([0, 1, 4]));
        using var heard = File.Create(Path.Combine(folder, "heard.bin"));
        var wire = new EmulatedWire(
            kind == FrontEndKind.Cyton ? new EmulatedCyton(heart, options) : new EmulatedHackEeg(heart, options),
            (nowS, bytes) =>
            {
                if (nowS >= fromS && nowS < DamagedS)
                {
                    heard.Write(bytes = mutator.OneIn(rarity) ? mutator.Damage(bytes) : bytes);
                }

                return bytes;
            });
        using var frontEnd = wire.Open(kind);
        frontEnd.Start();
        var (frames, read, sound, hadFault) = (new Frame[HealedFrames], 0L, 0, false);
        while (sound < HealedFrames)
        {
            var block = frontEnd.Read(frames);
            var atS = (read += block.Count) / frontEnd.RateHz;

            // The wire never fails, so no other fault of this code is foreseen than a reply damaged into a refusal.
            Fuzzer.Expect(
                block.Fault is not { Code: FaultCodes.BusError } fault
                    || fault.Text.Contains(" refused ", StringComparison.Ordinal),
                $"{block.Fault}");
            Fuzzer.Expect(!block.IsEnd && atS < HealedByS, $"It did not stream again. {block.Fault}");
            Fuzzer.Expect(atS < wire.NowS + MostAheadS, $"It gave {atS} s of frames in {wire.NowS} s.");
            sound += atS > DamagedS ? frames.Take(block.Count).Count(frame => frame.MissingChannels.IsEmpty) : 0;
            hadFault |= block.Fault is not null;
        }

        return !hadFault;
    }
}
