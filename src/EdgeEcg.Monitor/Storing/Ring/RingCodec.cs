using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Security.Cryptography;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Storing.Ring;

/// <summary>
/// Packs a block of the ring in whole µV, as a record holds them, without loss. It is runs of frames in which the
/// same channels are present, and each sample is the error of an adaptive linear prediction, in an adaptive Rice code.
/// </summary>
internal static class RingCodec
{
    public const int MostFrames = ushort.MaxValue;

    private const int HeaderBytes = 9;
    private const int RunBits = 16;

    // As in a record: twice what an ADS1298 can give at its lowest gain, and still exact in a float.
    private const float LargestMicrovolts = 8_000_000;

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
        var (bits, predictor, last) = (new BitWriter(into), new StepPredictor(), Vector256<int>.Zero);
        var largest = Vector256.Create(LargestMicrovolts);
        for (int at = 0, end; at < frames.Length; at = end)
        {
            var present = montage.Fitted - frames[at].MissingChannels;
            for (end = at + 1; end < frames.Length && montage.Fitted - frames[end].MissingChannels == present;)
            {
                end++;
            }

            bits.Write(present.Bits, Frame.Channels);
            bits.Write((uint)(end - at - 1), RunBits);
            var mask = Mask(present);
            foreach (var frame in frames[at..end])
            {
                var microvolts = Vector256.ClampNative(frame.Microvolts & mask.AsSingle(), -largest, largest);
                var steps = (Vector256.ConvertToInt32Native(Vector256.Round(microvolts)) - last) & mask;
                var errors = steps - predictor.Predict(steps);
                var codes = (errors << 1) ^ (errors >> 31);
                foreach (var channel in present)
                {
                    WriteCode(bits, (uint)codes[channel], predictor.NoisyBits(channel));
                }

                predictor.Learn(steps, mask);
                last += steps;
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
        var bits = new BitReader(new MemoryStream(bytes, HeaderBytes, bytes.Length - HeaderBytes));
        var (predictor, last) = (new StepPredictor(), Vector256<int>.Zero);
        for (var at = 0; at < frames.Length;)
        {
            var present = montage.Fitted & new ChannelSet((byte)bits.Read(Frame.Channels));
            for (var end = Math.Min(frames.Length, at + bits.Read(RunBits) + 1); at < end; at++)
            {
                var steps = Vector256<int>.Zero;
                foreach (var channel in present)
                {
                    var code = ReadCode(bits, predictor.NoisyBits(channel));
                    steps = steps.WithElement(channel, predictor.Predict(steps)[channel] + ((code >> 1) ^ -(code & 1)));
                }

                predictor.Learn(steps, Mask(present));
                last += steps;
                frames[at] = new Frame(Vector256.ConvertToSingle(last)).With(montage.Fitted - present, Frame.Missing);
            }
        }

        return (montage, frames);
    }

    private static Vector256<int> Mask(ChannelSet channels) =>
        default(Frame).With(channels, new Frame(Vector256<float>.AllBitsSet)).Microvolts.AsInt32();

    // The quotient is so many zeros before a one, and the remainder follows that.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void WriteCode(BitWriter bits, uint code, int low)
    {
        var quotient = (int)(code >> low);
        if (quotient >= LongestQuotient)
        {
            (quotient, low) = (LongestQuotient, WholeBits);
        }

        bits.Write((1u << low) | (code & ((1u << low) - 1)), quotient + 1 + low);
    }

    private static int ReadCode(BitReader bits, int low)
    {
        var quotient = 0;
        while (bits.Read(1) == 0)
        {
            quotient++;
        }

        return quotient == LongestQuotient ? bits.Read(WholeBits) : (quotient << low) | bits.Read(low);
    }

    /// <summary>Writes up to 56 bits at a time, the highest first.</summary>
    private sealed class BitWriter(MemoryStream into)
    {
        private const int ChunkBytes = 4096;

        private readonly byte[] _chunk = new byte[ChunkBytes + sizeof(ulong)];
        private int _bytes;
        private ulong _held;
        private int _count;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Write(uint value, int bits)
        {
            // A byte that is not full yet is written too, and again with the next value.
            var (held, count) = ((_held << bits) | value, _count + bits);
            BinaryPrimitives.WriteUInt64BigEndian(_chunk.AsSpan(_bytes), held << (64 - count));
            (_held, _count, _bytes) = (held, count & 7, _bytes + (count >> 3));
            if (_bytes >= ChunkBytes)
            {
                Empty();
            }
        }

        public void Flush()
        {
            Write(0, 7);
            Empty();
        }

        private void Empty()
        {
            into.Write(_chunk, 0, _bytes);
            _bytes = 0;
        }
    }

    /// <summary>Past the end it reads ones, so that every loop ends.</summary>
    private sealed class BitReader(MemoryStream bytes)
    {
        private ulong _held;
        private int _count;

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
