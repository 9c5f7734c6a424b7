using System.Globalization;
using System.Runtime.Intrinsics;
using System.Text.RegularExpressions;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Serial;

/// <summary>The Cyton's packets: a header, a counter, eight samples, six other bytes and a footer.</summary>
internal sealed class CytonScanner() : PacketScanner(PacketBytes, PacketBytes)
{
    private const int Gain = 6;
    private const int PacketBytes = 33;
    private const int FullScale = (1 << 23) - 1;
    private const float MicrovoltsPerCode = 4.5e6f / Gain / FullScale;

    private int? _expected;

    public static byte Counter(ReadOnlySpan<byte> packet) => packet[1];

    /// <summary>The board's eight channels in µV. One that clips is NaN.</summary>
    public static Frame Channels(ReadOnlySpan<byte> packet)
    {
        Span<float> microvolts = stackalloc float[Frame.Channels];
        for (var channel = 0; channel < microvolts.Length; channel++)
        {
            var bytes = packet[(2 + (3 * channel))..];
            var code = ((sbyte)bytes[0] << 16) | (bytes[1] << 8) | bytes[2];
            microvolts[channel] = code is FullScale or ~FullScale ? float.NaN : code * MicrovoltsPerCode;
        }

        return Frame.From(microvolts);
    }

    /// <summary>
    /// Each channel is RA, on SRB2, less one other electrode. The chip has no central terminal, so it is worked out:
    /// against RA it lies at (I + II) / 3.
    /// </summary>
    public static Frame ToLeads(Frame channels)
    {
        var againstRightArm = new Frame(-channels.Microvolts);
        var terminal = Vector256.Create((againstRightArm[0] + againstRightArm[1]) / 3);
        return againstRightArm.With(ChannelSet.Chest, new Frame(againstRightArm.Microvolts - terminal));
    }

    // Samples can look like a header or a footer, packet after packet, so the counter must agree too.
    protected override bool Accept(ReadOnlySpan<byte> packet, ReadOnlySpan<byte> after)
    {
        var next = (byte)(Counter(packet) + 1);
        var sound = IsFramed(packet) && IsFramed(after) && (Counter(packet) == _expected || Counter(after) == next);
        _expected = sound ? next : _expected;
        return sound;
    }

    private static bool IsFramed(ReadOnlySpan<byte> packet) => packet[0] == 0xA0 && packet[^1] is >= 0xC0 and <= 0xC6;
}

/// <summary>What a Cyton says of itself after a reset.</summary>
internal sealed partial record CytonBanner(byte ChipId, bool HasDaisy)
{
    /// <summary>Null for any other reply.</summary>
    public static CytonBanner? Parse(string reply) => IdLine().Match(reply) is { Success: true } match
        ? new(
            byte.Parse(match.Groups[1].ValueSpan, NumberStyles.HexNumber, CultureInfo.InvariantCulture),
            reply.Contains("On Daisy", StringComparison.Ordinal))
        : null;

    [GeneratedRegex("On Board ADS1299 Device ID: 0x([0-9A-Fa-f]{1,2})")]
    private static partial Regex IdLine();
}
