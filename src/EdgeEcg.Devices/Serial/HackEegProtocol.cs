using System.Buffers.Binary;
using System.Text.Json;
using EdgeEcg.Devices.Ads129x;

namespace EdgeEcg.Devices.Serial;

/// <summary>The samples of HackEEG's MessagePack mode, which all have the same shape.</summary>
internal sealed class HackEegScanner() : PacketScanner(Header.Length + PayloadBytes, Header.Length)
{
    private const int PayloadBytes = 8 + FrameDecoder.FrameBytes;

    // A map of two: "C" is 200, and "D" is so many bytes.
    private static ReadOnlySpan<byte> Header => [0x82, 0xA1, 0x43, 0xCC, 0xC8, 0xA1, 0x44, 0xC4, PayloadBytes];

    /// <summary>When the board read the chip. It wraps after 71.6 minutes.</summary>
    public static uint Microseconds(ReadOnlySpan<byte> packet) =>
        BinaryPrimitives.ReadUInt32LittleEndian(packet[Header.Length..]);

    /// <summary>Counts what the board sent, and so not what it missed.</summary>
    public static uint Number(ReadOnlySpan<byte> packet) =>
        BinaryPrimitives.ReadUInt32LittleEndian(packet[(Header.Length + 4)..]);

    public static ReadOnlySpan<byte> ChipFrame(ReadOnlySpan<byte> packet) => packet[^FrameDecoder.FrameBytes..];

    protected override bool Accept(ReadOnlySpan<byte> packet, ReadOnlySpan<byte> after) =>
        packet.StartsWith(Header) && after.SequenceEqual(Header);
}

/// <summary>HackEEG's answer to a command, in its JSON Lines mode.</summary>
internal sealed record HackEegReply(int Status, long? Data)
{
    public const int Ok = 200;

    public static string Request(string command, params int[] parameters) =>
        $"{{\"COMMAND\":\"{command}\",\"PARAMETERS\":[{string.Join(',', parameters)}]}}\n";

    /// <summary>The reply at the end of a line, whatever comes before it there. Null if there is none.</summary>
    public static HackEegReply? Parse(string line)
    {
        if (line.LastIndexOf("{\"STATUS_CODE\"", StringComparison.Ordinal) is not (>= 0 and var start))
        {
            return null;
        }

        try
        {
            using var json = JsonDocument.Parse(line.AsMemory(start));
            return Whole("STATUS_CODE") is >= 0 and <= 999 and var status ? new((int)status!, Whole("DATA")) : null;

            long? Whole(string name) => json.RootElement.TryGetProperty(name, out var value)
                && value.ValueKind == JsonValueKind.Number && value.TryGetInt64(out var whole) ? whole : null;
        }
        catch (Exception error) when (error is JsonException or ArgumentException or InvalidOperationException)
        {
            return null;
        }
    }
}
