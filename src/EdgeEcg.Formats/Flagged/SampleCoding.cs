using System.Runtime.InteropServices;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Flagged;

/// <summary>
/// Samples in whole µV, one fitted channel after another. Each is a LEB128 number: 0 for a missing sample, otherwise
/// 1 + the zigzag code of its step from the channel's last sample, so that most take one byte.
/// </summary>
internal static class SampleCoding
{
    public const int MostBytesPerSample = 4;

    // Twice what an ADS1298 can give at its lowest gain, and still exact in a float.
    private const int LargestMicrovolts = 8_000_000;

    public static void Write(RecordWaveform waveform, BinaryWriter writer)
    {
        foreach (var channel in waveform.Montage.Fitted)
        {
            var last = 0;
            foreach (var frame in waveform.Frames)
            {
                var code = 0;
                if (float.IsFinite(frame[channel]))
                {
                    var microvolts = Math.Clamp(frame[channel], -LargestMicrovolts, LargestMicrovolts);
                    var step = (int)MathF.Round(microvolts) - last;
                    last += step;
                    code = ((step << 1) ^ (step >> 31)) + 1;
                }

                writer.Write7BitEncodedInt(code);
            }
        }
    }

    /// <exception cref="InvalidDataException">The bytes are not exactly the waveform's samples.</exception>
    public static void Read(ReadOnlySpan<byte> bytes, RecordWaveform into)
    {
        var at = 0;
        var microvolts = MemoryMarshal.Cast<Frame, float>(into.Frames.AsSpan());
        foreach (var channel in into.Montage.Fitted)
        {
            var last = 0L;
            for (var i = channel; i < microvolts.Length; i += Frame.Channels)
            {
                var zigzag = (at < bytes.Length && bytes[at] < 0x80 ? bytes[at++] : ReadLong(bytes, ref at)) - 1;
                last += zigzag < 0 ? 0 : (zigzag >> 1) ^ -(zigzag & 1);
                FlaggedRecordLimits.Require(Math.Abs(last) <= LargestMicrovolts, "a sample is out of range");
                microvolts[i] = zigzag < 0 ? float.NaN : last;
            }
        }

        FlaggedRecordLimits.Require(at == bytes.Length, "it has more samples than it states");
    }

    /// <summary>A number of up to five bytes. One over 32 bits is out of any sample's range.</summary>
    private static long ReadLong(ReadOnlySpan<byte> bytes, ref int at)
    {
        var code = 0L;
        for (var shift = 0; shift < 32 && at < bytes.Length; shift += 7)
        {
            code |= (long)(bytes[at] & 0x7F) << shift;
            if (bytes[at++] < 0x80)
            {
                return code;
            }
        }

        throw new InvalidDataException("The record is not valid: its samples are cut short or garbled.");
    }
}
