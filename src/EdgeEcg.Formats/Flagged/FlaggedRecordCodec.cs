using System.Buffers;
using System.Buffers.Binary;
using System.IO.Compression;
using System.Security.Cryptography;
using System.Text.Json;
using EdgeEcg.Signals;
using static EdgeEcg.Formats.Flagged.FlaggedRecordLimits;

namespace EdgeEcg.Formats.Flagged;

/// <summary>A <see cref="FlaggedRecord"/> as it is stored and sent. docs/record-format.md gives the layout.</summary>
public static class FlaggedRecordCodec
{
    public const string MediaType = "application/vnd.edgeecg.record";

    /// <summary>Rises only when an older reader would misread a record. An added field does not raise it.</summary>
    public const int Version = 1;

    private const int VersionAt = 4;
    private const int DescriptionLengthAt = 8;
    private const int SamplesLengthAt = 12;
    private const int HeaderBytes = 16;
    private const int MostSampleBytes = MostFrames * Frame.Channels * SampleCoding.MostBytesPerSample;

    // Higher qualities cost a Pi far more time than the few bytes that they save.
    private const int BrotliQuality = 5;
    private const int BrotliWindowBits = 18;

    private static ReadOnlySpan<byte> Magic => "EECG"u8;

    /// <exception cref="InvalidDataException">The record is outside <see cref="FlaggedRecordLimits"/>.</exception>
    public static byte[] Encode(FlaggedRecord record)
    {
        Check(record);
        using var content = new MemoryStream();
        JsonSerializer.Serialize(content, record, FlaggedRecordJson.Default.FlaggedRecord);
        var descriptionBytes = (int)content.Length;
        Require(descriptionBytes <= MostDescriptionBytes, $"its description is over {MostDescriptionBytes} bytes");
        using var writer = new BinaryWriter(content);
        SampleCoding.Write(record.Waveform, writer);
        return Pack(content.GetBuffer().AsSpan(0, (int)content.Length), descriptionBytes);
    }

    /// <exception cref="InvalidDataException">It is no record, or a damaged, oversized or newer one.</exception>
    public static FlaggedRecord Decode(ReadOnlySpan<byte> bytes) => Read(bytes, withFrames: true);

    /// <summary>Checks all that <see cref="Decode"/> does, far more cheaply, and gives no frames.</summary>
    internal static FlaggedRecord Inspect(ReadOnlySpan<byte> bytes) => Read(bytes, withFrames: false);

    internal static byte[] Pack(ReadOnlySpan<byte> content, int descriptionBytes)
    {
        var bytes = new byte[HeaderBytes + BrotliEncoder.GetMaxCompressedLength(content.Length)].AsSpan();
        Magic.CopyTo(bytes);
        BinaryPrimitives.WriteInt32LittleEndian(bytes[VersionAt..], Version);
        BinaryPrimitives.WriteInt32LittleEndian(bytes[DescriptionLengthAt..], descriptionBytes);
        BinaryPrimitives.WriteInt32LittleEndian(bytes[SamplesLengthAt..], content.Length - descriptionBytes);
        Require(
            BrotliEncoder.TryCompress(content, bytes[HeaderBytes..], out var packed, BrotliQuality, BrotliWindowBits),
            "it cannot be compressed");
        bytes = bytes[..(HeaderBytes + packed)];
        return [.. bytes, .. SHA256.HashData(bytes)];
    }

    internal static (byte[] Content, int DescriptionBytes) Unpack(ReadOnlySpan<byte> bytes)
    {
        var (contentBytes, descriptionBytes) = CheckedLengths(bytes);
        var content = new byte[contentBytes];
        Decompress(bytes, content);
        return (content, descriptionBytes);
    }

    private static FlaggedRecord Read(ReadOnlySpan<byte> bytes, bool withFrames)
    {
        var (contentBytes, descriptionBytes) = CheckedLengths(bytes);
        var lent = ArrayPool<byte>.Shared.Rent(contentBytes);
        try
        {
            var content = lent.AsSpan(0, contentBytes);
            Decompress(bytes, content);
            var record = JsonSerializer.Deserialize(
                content[..descriptionBytes], FlaggedRecordJson.Default.FlaggedRecord);
            Require(record is not null, "it has no description");
            Check(record);
            var shape = record.Waveform;
            record = withFrames
                ? record with { Waveform = new(shape.RateHz, shape.Montage, new Frame[shape.Length]) }
                : record;
            SampleCoding.Read(content[descriptionBytes..], record.Waveform);
            return record;
        }
        catch (JsonException fault)
        {
            throw new InvalidDataException($"The record's description cannot be read: {fault.Message}", fault);
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(lent);
        }
    }

    private static void Decompress(ReadOnlySpan<byte> bytes, Span<byte> content) => Require(
        BrotliDecoder.TryDecompress(bytes[HeaderBytes..^SHA256.HashSizeInBytes], content, out var written)
            && written == content.Length,
        "it does not decompress to the size that it states");

    private static (int ContentBytes, int DescriptionBytes) CheckedLengths(ReadOnlySpan<byte> bytes)
    {
        if (!bytes.StartsWith(Magic))
        {
            throw new InvalidDataException("This is not an EdgeEcg record.");
        }

        Require(bytes.Length <= MostBytes, $"it is over {MostBytes} bytes");
        Require(bytes.Length > HeaderBytes + SHA256.HashSizeInBytes, "it is cut short");
        if (!bytes.EndsWith(SHA256.HashData(bytes[..^SHA256.HashSizeInBytes])))
        {
            throw new InvalidDataException("The record is damaged or cut short: its checksum does not match.");
        }

        var version = BinaryPrimitives.ReadUInt32LittleEndian(bytes[VersionAt..]);
        if (version > Version)
        {
            throw new InvalidDataException(
                $"The record has format version {version}, and this software reads up to {Version}: update it.");
        }

        var descriptionBytes = BinaryPrimitives.ReadUInt32LittleEndian(bytes[DescriptionLengthAt..]);
        var sampleBytes = BinaryPrimitives.ReadUInt32LittleEndian(bytes[SamplesLengthAt..]);
        Require(version > 0, "it has no format version");
        Require(descriptionBytes <= MostDescriptionBytes, $"its description is over {MostDescriptionBytes} bytes");
        Require(sampleBytes <= MostSampleBytes, $"its samples are over {MostSampleBytes} bytes");
        return ((int)(descriptionBytes + sampleBytes), (int)descriptionBytes);
    }
}
