using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace EdgeEcg.Formats.Reports.Painting;

/// <summary>
/// Writes a PNG row by row, with its size on paper. Skia's encoder records no such size, and needs all pages in memory.
/// </summary>
internal static class PngWriter
{
    private const byte BitsPerChannel = 8;
    private const byte Rgb = 2;
    private const byte PerMetre = 1;

    /// <param name="writeRows">Gives the stream that it is handed to <see cref="WriteRows"/>.</param>
    public static void Write(Stream stream, int width, int height, int pixelsPerMm, Action<Stream> writeRows)
    {
        using var pixels = new MemoryStream();
        using (var rows = new ZLibStream(pixels, CompressionLevel.Optimal, leaveOpen: true))
        {
            writeRows(rows);
        }

        stream.Write([0x89, .. "PNG\r\n\x1A\n"u8]);
        WriteChunk(stream, [.. "IHDR"u8, .. BigEndian(width), .. BigEndian(height), BitsPerChannel, Rgb, 0, 0, 0]);
        WriteChunk(stream, [.. "pHYs"u8, .. BigEndian(1000 * pixelsPerMm), .. BigEndian(1000 * pixelsPerMm), PerMetre]);
        WriteChunk(stream, [.. "IDAT"u8, .. pixels.GetBuffer().AsSpan(0, (int)pixels.Length)]);
        WriteChunk(stream, "IEND"u8);
    }

    public static void WriteRows(Stream rows, ReadOnlySpan<byte> rgba, int width)
    {
        // A row's first byte names its filter, which is none.
        var row = new byte[1 + (3 * width)];
        for (; !rgba.IsEmpty; rgba = rgba[(4 * width)..])
        {
            for (var (from, to) = (0, 1); to < row.Length; from += 4, to += 3)
            {
                (row[to], row[to + 1], row[to + 2]) = (rgba[from], rgba[from + 1], rgba[from + 2]);
            }

            rows.Write(row);
        }
    }

    private static void WriteChunk(Stream stream, ReadOnlySpan<byte> typeAndData)
    {
        stream.Write(BigEndian(typeAndData.Length - "IEND".Length));
        stream.Write(typeAndData);
        stream.Write(BigEndian((int)Crc32.HashToUInt32(typeAndData)));
    }

    private static byte[] BigEndian(int value)
    {
        var bytes = new byte[sizeof(int)];
        BinaryPrimitives.WriteInt32BigEndian(bytes, value);
        return bytes;
    }
}
