using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Storing.Ring;

/// <summary>
/// Packs a block of the ring in whole µV, as a record holds them, without loss. Each channel is its runs of present
/// and missing samples, and each sample the error of an adaptive linear prediction, in an adaptive Rice code.
/// </summary>
internal static class RingCodec
{
    public const int MostFrames = ushort.MaxValue;

    private const int HeaderBytes = 9;
    private const int RunBits = 16;

    // As in a record: twice what an ADS1298 can give at its lowest gain, and still exact in a float.
    private const int LargestMicrovolts = 8_000_000;

    // An error whose quotient is longer than this is written whole.
    private const int LongestQuotient = 20;
    private const int WholeBits = 28;

    // With the format's version.
    private static ReadOnlySpan<byte> Magic => "EERB\u0001"u8;

    /// <summary>Writes the block into an empty stream, which a caller may use again and again.</summary>
    public static void Encode(Montage montage, ReadOnlySpan<Frame> frames, MemoryStream into)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(frames.Length, MostFrames);
        into.Write(Magic);
        into.Write([montage.Named.Bits, montage.Unnamed.Bits, (byte)frames.Length, (byte)(frames.Length >> 8)]);
        var bits = new BitStream(into);
        using var predictor = new StepPredictor(frames.Length);
        foreach (var channel in montage.Fitted)
        {
            predictor.NextChannel();
            var (last, present) = (0, true);
            for (var at = 0; at < frames.Length; present = !present)
            {
                var end = at;
                while (end < frames.Length && float.IsFinite(frames[end][channel]) == present)
                {
                    end++;
                }

                bits.Write((uint)(end - at), RunBits);
                for (; present && at < end; at++)
                {
                    var microvolts = Math.Clamp(frames[at][channel], -LargestMicrovolts, LargestMicrovolts);
                    var step = (int)MathF.Round(microvolts) - last;
                    WriteError(bits, step - predictor.Predict(at), predictor.TypicalError);
                    predictor.Learn(at, step);
                    last += step;
                }

                at = end;
            }
        }

        bits.Flush();
        into.Write(SHA256.HashData(into.GetBuffer().AsSpan(0, (int)into.Length)));
    }

    /// <summary>Null for a block that is cut short, damaged, or of another version.</summary>
    public static (Montage Montage, Frame[] Frames)? Decode(byte[] bytes)
    {
        if (bytes.Length < HeaderBytes + SHA256.HashSizeInBytes || !bytes.AsSpan().StartsWith(Magic)
            || !bytes.AsSpan().EndsWith(SHA256.HashData(bytes.AsSpan(..^SHA256.HashSizeInBytes))))
        {
            return null;
        }

        var header = bytes.AsSpan(Magic.Length);
        var montage = new Montage(new ChannelSet(header[0]), new ChannelSet(header[1]));
        var frames = new Frame[BinaryPrimitives.ReadUInt16LittleEndian(header[2..])];
        var microvolts = MemoryMarshal.Cast<Frame, float>(frames.AsSpan());
        var bits = new BitStream(new MemoryStream(bytes, HeaderBytes, bytes.Length - HeaderBytes));
        using var predictor = new StepPredictor(frames.Length);
        foreach (var channel in montage.Fitted)
        {
            predictor.NextChannel();
            var (last, present) = (0, true);
            for (var at = 0; at < frames.Length; present = !present)
            {
                for (var end = Math.Min(frames.Length, at + bits.Read(RunBits)); at < end; at++)
                {
                    if (present)
                    {
                        var step = predictor.Predict(at) + ReadError(bits, predictor.TypicalError);
                        predictor.Learn(at, step);
                        last += step;
                    }

                    microvolts[(at * Frame.Channels) + channel] = present ? last : float.NaN;
                }
            }
        }

        return (montage, frames);
    }

    private static int RemainderBits(double typicalError) => BitOperations.Log2((uint)(typicalError * 2) | 1);

    private static void WriteError(BitStream bits, int error, double typicalError)
    {
        var (code, low) = ((uint)((error << 1) ^ (error >> 31)), RemainderBits(typicalError));
        var quotient = (int)Math.Min(code >> low, LongestQuotient);
        bits.Write(1, quotient + 1);
        bits.Write(code, quotient == LongestQuotient ? WholeBits : low);
    }

    private static int ReadError(BitStream bits, double typicalError)
    {
        var (quotient, low) = (0, RemainderBits(typicalError));
        while (bits.Read(1) == 0)
        {
            quotient++;
        }

        var code = quotient == LongestQuotient ? bits.Read(WholeBits) : (quotient << low) | bits.Read(low);
        return (code >> 1) ^ -(code & 1);
    }

    /// <summary>Reads or writes bits, the highest first. Past the end it reads ones, so that every loop ends.</summary>
    private sealed class BitStream(MemoryStream bytes)
    {
        private ulong _held;
        private int _count;

        public void Write(uint value, int bits)
        {
            _held = (_held << bits) | (value & ((1UL << bits) - 1));
            for (_count += bits; _count >= 8; _count -= 8)
            {
                bytes.WriteByte((byte)(_held >> (_count - 8)));
            }
        }

        public void Flush() => Write(0, 7);

        public int Read(int bits)
        {
            for (; _count < bits; _count += 8)
            {
                _held = (_held << 8) | (byte)bytes.ReadByte();
            }

            _count -= bits;
            return (int)((_held >> _count) & ((1UL << bits) - 1));
        }
    }
}
