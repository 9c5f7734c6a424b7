using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Formats.Reading;

namespace EdgeEcg.Formats.Wfdb;

/// <summary>Streams the samples of one WFDB signal file, as the manual page signal(5) defines them.</summary>
internal sealed class WfdbSignalFile : IDisposable
{
    /// <summary>Stands for a sample that the file marks as missing, in every format.</summary>
    public const int Missing = int.MinValue;

    /// <summary>In this format a sample is the difference from the one before.</summary>
    public const int Differences = 8;

    // Whole groups of every format.
    private const int BlockBytes = 12 * 2048;

    private readonly Stream _stream;
    private readonly int _format;
    private readonly byte[] _bytes = new byte[BlockBytes + Vector128<byte>.Count];
    private readonly int[] _decoded;
    private int _held;
    private int _taken;

    public WfdbSignalFile(string path, int format, long byteOffset)
    {
        (Name, _format) = (Path.GetFileName(path), format);
        _decoded = new int[SamplesIn(BlockBytes)];
        if (!File.Exists(path))
        {
            throw new FileNotFoundException($"{Name}, which holds the samples, is not beside its header.");
        }

        // An empty file is a recording without samples.
        _stream = EcgFile.LengthOf(path) > 0 ? EcgFile.OpenRead(path) : Stream.Null;
        _stream.Position = Math.Min(byteOffset, _stream.Length);
        Samples = SamplesIn(_stream.Length - _stream.Position);
    }

    public string Name { get; }

    /// <summary>How many samples the file holds, all its signals together.</summary>
    public long Samples { get; }

    /// <summary>The next samples: at least one, and at most so many. They are valid until the next call.</summary>
    public ReadOnlySpan<int> Read(int most)
    {
        if (_taken == _held)
        {
            DecodeBlock();
        }

        var samples = _decoded.AsSpan(_taken, Math.Min(most, _held - _taken));
        _taken += samples.Length;
        return samples;
    }

    public void ReadExactly(Span<int> samples)
    {
        while (!samples.IsEmpty)
        {
            var read = Read(samples.Length);
            read.CopyTo(samples);
            samples = samples[read.Length..];
        }
    }

    public void Dispose() => _stream.Dispose();

    /// <summary>The low bits as a signed number. The most negative one marks a missing sample.</summary>
    private static int Signed(int value, int bits) =>
        value << (32 - bits) is var high && high == int.MinValue ? Missing : high >> (32 - bits);

    private long SamplesIn(long bytes) => _format switch
    {
        Differences or 80 => bytes,
        16 or 61 or 160 => bytes / 2,
        24 => bytes / 3,
        32 => bytes / 4,
        212 => bytes * 2 / 3,
        310 => (bytes / 4 * 3) + (bytes % 4 / 2),
        311 => bytes * 3 / 4,
        508 or 516 or 524 => throw new InvalidDataException(
            $"{Name} is FLAC-coded WFDB (format {_format}), which is not read. Rewrite the record in format 16."),
        _ => throw new InvalidDataException($"{Name} is said to be in format {_format}, which WFDB does not have."),
    };

    private void DecodeBlock()
    {
        var count = (int)SamplesIn(_stream.ReadAtLeast(_bytes.AsSpan(0, BlockBytes), BlockBytes, false));
        if (count == 0)
        {
            throw new EndOfStreamException($"{Name} became shorter while it was read.");
        }

        (_held, _taken) = (count, 0);

        // The two usual formats are unpacked by the vector, as reading is much of what `detect` costs.
        if (_format == 16)
        {
            Unpack(bits: 16, Vector128.Create((byte)0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
        }
        else if (_format == 212)
        {
            Unpack(bits: 12, Vector128.Create((byte)0, 1, 2, 1, 3, 4, 5, 4, 6, 7, 8, 7, 9, 10, 11, 10));
        }
        else
        {
            for (var i = 0; i < count; i++)
            {
                _decoded[i] = Sample(i);
            }
        }
    }

    /// <param name="words">The low and the high byte of each of eight samples.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Unpack(int bits, in Vector128<byte> words)
    {
        // In format 212 every second sample has its high bits in the upper half of the byte that two share.
        var (shift, order) = (16 - bits, words);
        var upper = Vector128.Create(bits == 12 ? 0xFF00_0000 : 0).AsInt16();
        var (lowest, missing) = (Vector128.Create(-1 << (bits - 1)), Vector128.Create(Missing));
        var bytes = _bytes.AsSpan();
        var eights = MemoryMarshal.Cast<int, InlineArray2<Vector128<int>>>(_decoded.AsSpan())[..((_held + 7) / 8)];
        foreach (ref var eight in eights)
        {
            var packed = Vector128.ShuffleNative(Vector128.Create<byte>(bytes), order).AsInt16();
            var (early, late) =
                Vector128.Widen((Vector128.ConditionalSelect(upper, packed >> shift, packed) << shift) >> shift);
            eight[0] = Vector128.ConditionalSelect(Vector128.Equals(early, lowest), missing, early);
            eight[1] = Vector128.ConditionalSelect(Vector128.Equals(late, lowest), missing, late);
            bytes = bytes[bits..];
        }
    }

    private int Word(int at) => BinaryPrimitives.ReadUInt16LittleEndian(_bytes.AsSpan(at));

    private int Sample(int i) => _format switch
    {
        Differences => (sbyte)_bytes[i],
        80 => Signed(_bytes[i] - 0x80, 8),
        61 => Signed(BinaryPrimitives.ReadInt16BigEndian(_bytes.AsSpan(2 * i)), 16),
        160 => Signed(Word(2 * i) - 0x8000, 16),
        24 => Signed(Word(3 * i) | (_bytes[(3 * i) + 2] << 16), 24),
        32 => BinaryPrimitives.ReadInt32LittleEndian(_bytes.AsSpan(4 * i)),
        310 when i % 3 < 2 => Signed(Word((i / 3 * 4) + (i % 3 * 2)) >> 1, 10),
        310 => Signed((Word(i / 3 * 4) >> 11) | ((Word((i / 3 * 4) + 2) >> 11) << 5), 10),
        _ => Signed(BinaryPrimitives.ReadInt32LittleEndian(_bytes.AsSpan(i / 3 * 4)) >> (i % 3 * 10), 10),
    };
}
