using System.Buffers.Binary;
using System.Runtime.Intrinsics;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Ads129x;

/// <summary>
/// Turns the chip's 27 bytes into microvolts in the leads' order, and into the electrodes that are off.
/// </summary>
internal sealed class FrameDecoder(ChannelMap map, int gain)
{
    public const int FrameBytes = 27;

    private const int FullScale = (1 << 23) - 1;
    private const double ReferenceUv = 2.4e6;
    private const int Prefix = 0b1100;

    // The frame is loaded as its first 16 bytes and its last 16.
    private const int TailAt = FrameBytes - 16;

    private readonly float _microvoltsPerCode = (float)(ReferenceUv / gain / FullScale);
    private readonly byte _rightArmBit = map.RightArmBit;
    private readonly ByteShuffle _lowWords = new(place => SourceOf(map, place));
    private readonly ByteShuffle _highWords = new(place => SourceOf(map, 16 + place));
    private readonly Electrodes[] _positives = [.. Enumerable.Range(0, 256).Select(map.PositiveElectrodes)];

    /// <summary>False when the status word does not start as it must.</summary>
    public bool TryDecode(ReadOnlySpan<byte> bytes, out Frame frame, out Electrodes off)
    {
        var status = BinaryPrimitives.ReadUInt32BigEndian(bytes) >> 8;
        if (status >> 20 != Prefix)
        {
            (frame, off) = (Frame.Missing, Electrodes.None);
            return false;
        }

        var (head, tail) = (Vector128.Create(bytes), Vector128.Create(bytes[TailAt..]));
        var codes = Vector256.Create(_lowWords.Of(head, tail), _highWords.Of(head, tail)).AsInt32() >> 8;
        var clipped = Vector256.Equals(codes, Vector256.Create(FullScale))
            | Vector256.Equals(codes, Vector256.Create(-FullScale - 1));
        frame = new Frame(Vector256.ConditionalSelect(
            clipped.AsSingle(), Frame.Missing.Microvolts, Vector256.ConvertToSingle(codes) * _microvoltsPerCode));
        off = _positives[(status >> 12) & 0xFF] | (((status >> 4) & _rightArmBit) != 0 ? Electrodes.RA : 0);
        return true;
    }

    // A channel's three bytes, the highest first, go to the top of a little-endian word. One not fitted is 0.
    private static int SourceOf(ChannelMap map, int place)
    {
        var (channel, significance) = Math.DivRem(place, sizeof(int));
        var at = 3 + (3 * map.ChipChannelOf(channel)) + (3 - significance);
        return significance == 0 || !map.Fitted.Contains(channel) ? ByteShuffle.Nothing
            : at < 16 ? at
            : 16 + at - TailAt;
    }
}
