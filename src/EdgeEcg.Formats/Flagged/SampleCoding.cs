using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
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

    // The bytes of a vector, and the most that their numbers can move a channel: two bytes hold 14 bits.
    private const int Block = 16;
    private const int LargestBlockStep = Block << 13;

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

    /// <summary>Fills the waveform's frames. If they are left packed, it only checks the samples.</summary>
    /// <exception cref="InvalidDataException">The bytes are not exactly the waveform's samples.</exception>
    public static void Read(ReadOnlySpan<byte> bytes, RecordWaveform into)
    {
        var (at, length) = (0, into.Length);
        var microvolts = MemoryMarshal.Cast<Frame, float>(into.Frames.AsSpan());
        foreach (var channel in into.Montage.Fitted)
        {
            var last = 0L;
            for (var frame = 0; frame < length; frame++)
            {
                while (microvolts.IsEmpty && length - frame > Block && bytes.Length - at > Block
                    && Math.Abs(last) <= LargestMicrovolts - LargestBlockStep
                    && SumBlock(bytes[at..]) is (var samples and > 0, var used, var step))
                {
                    (frame, at, last) = (frame + samples, at + used, last + step);
                }

                var zigzag = (at < bytes.Length && bytes[at] < 0x80 ? bytes[at++] : ReadLong(bytes, ref at)) - 1;
                last += zigzag < 0 ? 0 : (zigzag >> 1) ^ -(zigzag & 1);
                FlaggedRecordLimits.Require(Math.Abs(last) <= LargestMicrovolts, "a sample is out of range");
                if (!microvolts.IsEmpty)
                {
                    microvolts[(frame * Frame.Channels) + channel] = zigzag < 0 ? float.NaN : last;
                }
            }
        }

        FlaggedRecordLimits.Require(at == bytes.Length, "it has more samples than it states");
    }

    /// <summary>The numbers that start in the next block, all at once. None if one has over two bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (int Samples, int Bytes, int Step) SumBlock(ReadOnlySpan<byte> bytes)
    {
        var (own, next) = (Vector128.Create(bytes), Vector128.Create(bytes[1..]));
        var goesOn = own.ExtractMostSignificantBits();
        if ((goesOn & next.ExtractMostSignificantBits()) != 0)
        {
            return default;
        }

        // A second byte counts with its first, and so is made a missing sample, whose step is 0.
        var isFirst = Vector128.IsNegative(own.AsSByte()).AsByte();
        var isSecond = Vector128.Shuffle(isFirst, Vector128<byte>.Indices - Vector128<byte>.One);
        var (low, high) = (Vector128.AndNot(own & Vector128.Create((byte)0x7F), isSecond), next & isFirst);
        var steps = Steps(Vector128.WidenLower(low) | (Vector128.WidenLower(high) << 7))
            + Steps(Vector128.WidenUpper(low) | (Vector128.WidenUpper(high) << 7));
        var (samples, used) = (Block - BitOperations.PopCount((ushort)(goesOn << 1)), Block + (goesOn >> (Block - 1)));
        return (samples, (int)used, Vector128.Sum(Vector128.WidenLower(steps) + Vector128.WidenUpper(steps)));

        // Half the code, which is negative if the code is even.
        static Vector128<short> Steps(Vector128<ushort> codes)
        {
            var sign = (codes & Vector128<ushort>.One) - Vector128<ushort>.One;
            return (((codes >> 1) ^ sign) - sign).AsInt16();
        }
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
