using System.Text;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Devices.Serial;
using EdgeEcg.Signals;
using static EdgeEcg.Devices.FrontEndKind;
using static EdgeEcg.Devices.Tests.LiveStream;
using static EdgeEcg.Devices.Tests.Streams;

namespace EdgeEcg.Devices.Tests;

/// <summary>The serial links on a made-up clock, where each sample's time can be held to the millisecond.</summary>
public class SerialLinkTests
{
    [Theory]
    [InlineData(Hackeeg, -0.02)]
    [InlineData(Hackeeg, 0.02)]
    [InlineData(Cyton, -0.02)]
    [InlineData(Cyton, 0)]
    [InlineData(Cyton, 0.02)]
    public void A_board_whose_bytes_come_in_bursts_gives_its_leads_at_a_true_500_Hz(FrontEndKind kind, double error)
    {
        var (held, random) = (new List<byte>(), new Random(1));
        var wire = new EmulatedWire(Firmware(kind, error), (_, bytes) =>
        {
            held.AddRange(bytes);
            var some = held[..(random.Next(3) == 0 ? random.Next(held.Count) : held.Count)];
            held.RemoveRange(0, some.Count);
            return [.. some];
        });
        using var frontEnd = wire.Open(kind);

        var stream = Of(frontEnd, 60);

        Assert.Equal([null], stream.Faults);
        Assert.Equal(0, stream.MissingS);
        Assert.Equal(error, frontEnd.RateError!.Value, 5e-4);
        Assert.InRange(stream.ErrorMs(5, 6), -3, 3);
        Assert.InRange(stream.ErrorMs(50, 59), -5, 5);
        var frame = stream.Read[5000].Frame;
        Assert.All(Enumerable.Range(0, 8), channel => Assert.Equal(frame[0] + (1000 * channel), frame[channel], 0.5));
    }

    [Theory]
    [InlineData(Hackeeg, 0.15, "stalled")]
    [InlineData(Hackeeg, 1.3, "no-samples")]
    [InlineData(Hackeeg, 9, "no-samples")]
    [InlineData(Cyton, 0.15, "stalled")]
    [InlineData(Cyton, 0.9, "no-samples")]
    [InlineData(Cyton, 1.3, "no-samples")]
    [InlineData(Cyton, 9, "no-samples")]
    public void Bytes_that_never_arrive_leave_a_gap_of_their_true_length(FrontEndKind kind, double lostS, string fault)
    {
        var wire = new EmulatedWire(Firmware(kind, 0.01), (nowS, bytes) => nowS > 30 && nowS < 30 + lostS ? [] : bytes);
        using var frontEnd = wire.Open(kind);

        var stream = Of(frontEnd, 55);

        Assert.Equal([null, fault], stream.Faults[..2]);
        Assert.Null(stream.Faults[^1]);
        Assert.InRange(stream.MissingS, lostS - 0.02, lostS < 2 ? lostS + 0.03 : lostS + 8);
        var (shortenedMs, lengthenedMs) = stream.WorstIntervals(fromS: 20);
        Assert.InRange(shortenedMs, 0, 6);
        Assert.InRange(lengthenedMs, 0, 15);
    }

    [Theory]
    [InlineData(Hackeeg)]
    [InlineData(Cyton)]
    public void Bytes_that_come_a_second_late_move_no_later_sample(FrontEndKind kind)
    {
        var held = new Queue<byte[]>();
        var wire = new EmulatedWire(Firmware(kind), (nowS, bytes) =>
        {
            held.Enqueue(bytes);
            return nowS is > 15 and < 16.2 ? [] : [.. Enumerable.Range(0, held.Count).SelectMany(_ => held.Dequeue())];
        });
        using var frontEnd = wire.Open(kind);

        Assert.InRange(Of(frontEnd, 20).ErrorMs(11, 18), -5, 5);
    }

    [Theory]
    [InlineData(Hackeeg)]
    [InlineData(Cyton)]
    public void Garbage_and_cut_packets_never_become_samples(FrontEndKind kind)
    {
        var random = new Random(2);
        var wire = new EmulatedWire(Firmware(kind), (nowS, bytes) =>
        {
            var (at, junk) = (random.Next(bytes.Length), new byte[1 + random.Next(30)]);
            random.NextBytes(junk);
            return nowS is < 10 or > 20 || bytes.Length < 40 ? bytes : random.Next(8) switch
            {
                0 => [.. bytes[..at], .. junk, .. bytes[at..]],
                1 => [.. bytes[..at], .. bytes[Math.Min(bytes.Length, at + junk.Length)..]],
                _ => bytes,
            };
        });
        using var frontEnd = wire.Open(kind);

        var stream = Of(frontEnd, 30);

        Assert.Equal([null, "garbled-frames", null], stream.Faults);
        Assert.InRange(stream.MissingS, 0.3, 3);
        var (shortenedMs, lengthenedMs) = stream.WorstIntervals(fromS: 5);
        Assert.InRange(Math.Max(shortenedMs, lengthenedMs), 0, 6);
    }

    [Fact]
    public void Samples_that_a_hackeeg_was_too_busy_to_count_are_found_by_its_stamps_across_their_wrap()
    {
        var firmware = new EmulatedHackEeg(Clockwork(), Exact) { FirstMicroseconds = uint.MaxValue - 9_000_000 };
        firmware.Board.At(7.88, board => board.DropEdges(20));
        firmware.Board.At(12, board => board.DropEdges(1));
        using var frontEnd = new EmulatedWire(firmware).Open(Hackeeg);

        var stream = Of(frontEnd, 20);

        Assert.Equal(21, frontEnd.SamplesLost, 1.0);
        Assert.InRange(stream.ErrorMs(5, 12), -3, 3);
    }

    [Fact]
    public void A_hackeeg_whose_chip_browns_out_and_streams_on_is_set_up_again()
    {
        var firmware = new EmulatedHackEeg(Clockwork(), Exact);
        firmware.Board.At(10, board => board.BrownOut());
        using var frontEnd = new EmulatedWire(firmware).Open(Hackeeg);

        var stream = Of(frontEnd, 25);

        Assert.Equal(["registers-lost", null], stream.Faults[^2..]);
        Assert.InRange(stream.WorstIntervals(fromS: 5).ShortenedMs, 0, 6);
    }

    [Theory]
    [InlineData(Hackeeg)]
    [InlineData(Cyton)]
    public void A_board_with_another_chip_is_named_and_not_streamed(FrontEndKind kind)
    {
        var firmware = Firmware(kind);
        (firmware as EmulatedCyton)?.ChipId = 0;
        Enumerable.Range(0, 99).ToList().ForEach(_ => (firmware as EmulatedHackEeg)?.Board.Chip.NextIds.Enqueue(0x3E));
        using var frontEnd = new EmulatedWire(firmware).Open(kind);

        var stream = Of(frontEnd, 10);

        Assert.Equal(["wrong-chip-id"], stream.Faults);
        Assert.Equal(stream.Read.Count / 500.0, stream.MissingS);
    }

    [Theory]
    [InlineData(Hackeeg, Cyton)]
    [InlineData(Cyton, Hackeeg)]
    public void The_wrong_kind_of_board_gives_no_answer(FrontEndKind plugged, FrontEndKind set)
    {
        using var frontEnd = new EmulatedWire(Firmware(plugged)).Open(set);

        Assert.Equal(["no-answer"], Of(frontEnd, 10).Faults);
    }

    [Fact]
    public void A_cytons_daisy_is_turned_off_and_a_loose_electrode_is_told_from_the_signal()
    {
        var firmware = new EmulatedCyton(SyntheticHeart.Sinus(), new()) { HasDaisy = true };
        firmware.ElectrodesOff = Electrodes.V3;
        using var frontEnd = new EmulatedWire(firmware).Open(Cyton);

        var settled = Of(frontEnd, 8).Read[500..];

        Assert.All(settled, one =>
            Assert.Equal((Electrodes.V3, ChannelSet.Of(4)), (one.Off, one.Frame.MissingChannels)));
        Assert.InRange(settled.Max(one => one.Frame[1]) - settled.Min(one => one.Frame[1]), 500, 3000);
    }

    [Fact]
    public void The_scanners_and_the_reply_parsers_bear_any_bytes()
    {
        var random = new Random(4);
        var noise = new byte[200_000];
        random.NextBytes(noise);
        foreach (var scanner in (PacketScanner[])[new HackEegScanner(), new CytonScanner()])
        {
            ReadOnlySpan<byte> bytes = noise;
            Assert.False(scanner.TryNext(ref bytes, out _));
            Assert.InRange(scanner.Skipped, noise.Length - 66, noise.Length);
        }

        const string Reply = """{"STATUS_CODE":200,"STATUS_TEXT":"Ok","DATA":146}""";
        Assert.Equal(new HackEegReply(200, 146), HackEegReply.Parse("\u0082{\"C\"" + Reply + "\r"));
        Assert.All(Enumerable.Range(0, Reply.Length), length => Assert.Null(HackEegReply.Parse(Reply[..length])));
        Assert.Null(HackEegReply.Parse("""{"STATUS_CODE":[1e99]}"""));
        Assert.Null(CytonBanner.Parse(Encoding.Latin1.GetString(noise)));
    }

    private static IEmulatedFirmware Firmware(FrontEndKind kind, double error = 0) => kind == Cyton
        ? new EmulatedCyton(Clockwork(), Exact with { OscillatorError = error })
        : new EmulatedHackEeg(Clockwork(), Exact with { OscillatorError = error });
}
