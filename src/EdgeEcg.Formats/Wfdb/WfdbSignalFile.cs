using System.Buffers.Binary;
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

    private readonly FileStream _stream;
    private readonly int _format;
    private readonly byte[] _bytes = new byte[BlockBytes];
    private readonly int[] _decoded;
    private ReadOnlyMemory<int> _unread;

    public WfdbSignalFile(string path, int format, long byteOffset)
    {
        (Name, _format) = (Path.GetFileName(path), format);
        _decoded = new int[SamplesIn(BlockBytes)];
        if (!File.Exists(path))
        {
            throw new FileNotFoundException($"{Name}, which holds the samples, is not beside its header.");
        }

        _stream = EcgFile.OpenRead(path);
        _stream.Position = Math.Min(byteOffset, _stream.Length);
        Samples = SamplesIn(_stream.Length - _stream.Position);
    }

    public string Name { get; }

    /// <summary>How many samples the file holds, all its signals together.</summary>
    public long Samples { get; }

    public void ReadExactly(Span<int> samples)
    {
        while (!samples.IsEmpty)
        {
            if (_unread.IsEmpty)
            {
                DecodeBlock();
            }

            var count = Math.Min(samples.Length, _unread.Length);
            _unread.Span[..count].CopyTo(samples);
            samples = samples[count..];
            _unread = _unread[count..];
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
        var count = (int)SamplesIn(_stream.ReadAtLeast(_bytes, _bytes.Length, throwOnEndOfStream: false));
        if (count == 0)
        {
            throw new EndOfStreamException($"{Name} became shorter while it was read.");
        }

        // The two usual formats have loops of their own, as reading is much of what `detect` costs.
        if (_format == 16)
        {
            for (var i = 0; i < count; i++)
            {
                _decoded[i] = Signed(Word(2 * i), 16);
            }
        }
        else if (_format == 212)
        {
            for (int i = 0, at = 0; i < count; i += 2, at += 3)
            {
                _decoded[i] = Signed(Word(at), 12);
                _decoded[i + 1] = Signed(_bytes[at + 2] | ((_bytes[at + 1] >> 4) << 8), 12);
            }
        }
        else
        {
            for (var i = 0; i < count; i++)
            {
                _decoded[i] = Sample(i);
            }
        }

        _unread = _decoded.AsMemory(0, count);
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
