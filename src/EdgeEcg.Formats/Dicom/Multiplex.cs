using System.Buffers.Binary;
using EdgeEcg.Formats.Exchange;
using EdgeEcg.Formats.Reading;

namespace EdgeEcg.Formats.Dicom;

/// <summary>How a multiplex group's samples lie in the file: all channels of one instant, then the next.</summary>
internal sealed record Multiplex(long Offset, int Channels, long Count, double RateHz, int SampleBytes, bool IsSigned)
{
    // No lead stays on one value for as long as this.
    private const double LongestLevelSeconds = 0.25;

    /// <summary>The value that stands for no sample.</summary>
    public long? Padding { get; private init; }

    /// <summary>
    /// How often in a row the padding value is still a sample. Some carts pad with zero, which every lead crosses.
    /// </summary>
    public double PaddingGrace => Math.Abs((Padding ?? 0) - (IsSigned ? 0 : 1L << ((8 * SampleBytes) - 1))) <= 1
        ? LongestLevelSeconds * RateHz
        : 0;

    public static Multiplex Of(EcgFile file, DataSet group)
    {
        var (channels, defined) = (group.Unsigned(Tag.ChannelCount), group.Items(Tag.Channels).Count);
        if (channels != defined || defined is 0 or > Recordings.MostChannels)
        {
            throw file.Fault($"a waveform claims {channels ?? 0} channels and describes {defined}; "
                + $"1 to {Recordings.MostChannels} are read.");
        }

        var (bits, kind) = (group.Unsigned(Tag.BitsAllocated), group.Text(Tag.Interpretation));
        if ((bits, kind) is not ((8, "SB" or "UB") or (16, "SS" or "US") or (32, "SL" or "UL")))
        {
            throw file.Fault($"its samples are '{kind}' in {bits ?? 0} bits; linear ones in 8, 16 or 32 are read.");
        }

        var (bytes, (offset, length)) = ((int)bits.Value / 8, group.Values.GetValueOrDefault(Tag.WaveformData));
        var held = length / bytes / defined;
        var count = group.Unsigned(Tag.SampleCount) ?? held;
        if (count > held)
        {
            throw file.Fault($"it claims {count} samples a channel and holds {held}: {count - held} are missing.");
        }

        // One more may be the byte that makes a length even.
        if (held > count + 1)
        {
            file.Warn($"it holds {held} samples a channel, of which the {count} that it claims were read.");
        }

        var rateHz = Fields.RateHz(file, Fields.Number(file, "rate", group.Text(Tag.SamplingFrequency)));
        var layout = new Multiplex(offset, defined, count, rateHz, bytes, IsSigned: kind[0] == 'S');
        var padding = group.Bytes(Tag.PaddingValue);
        return padding.Length >= bytes ? layout with { Padding = layout.Decode(padding) } : layout;
    }

    public long Decode(ReadOnlySpan<byte> sample) => (SampleBytes, IsSigned) switch
    {
        (2, true) => BinaryPrimitives.ReadInt16LittleEndian(sample),
        (2, false) => BinaryPrimitives.ReadUInt16LittleEndian(sample),
        (4, true) => BinaryPrimitives.ReadInt32LittleEndian(sample),
        (4, false) => BinaryPrimitives.ReadUInt32LittleEndian(sample),
        (_, true) => (sbyte)sample[0],
        _ => (long)sample[0],
    };
}
