using System.Numerics;
using System.Text;
using Microsoft.Win32.SafeHandles;
using static System.Buffers.Binary.BinaryPrimitives;
using static EdgeEcg.Monitor.Storing.Database;

namespace EdgeEcg.Monitor.Storing;

/// <summary>
/// Reads the rows of a SQLite file from its pages, as sqlite.org/fileformat2.html lays them out. SQLite itself gives
/// up on a whole table, or the whole file, when one page near the root is damaged; this needs only a row's own pages.
/// </summary>
internal sealed class RawPages : IDisposable
{
    private const byte TableLeaf = 0x0D;
    private const int LeafHeaderBytes = 8;
    private const int LinkBytes = 4;
    private const int MostInLeaf = PageBytes - 35;
    private const int LeastInLeaf = ((PageBytes - 12) * 32 / 255) - 23;
    private const int MostRowBytes = 2 * Formats.Flagged.FlaggedRecordLimits.MostBytes;
    private const int LogHeaderBytes = 32;
    private const int FrameHeaderBytes = 24;

    private readonly SafeFileHandle _file;
    private readonly SafeFileHandle? _log;
    private readonly Dictionary<long, long> _inLog = [];
    private long _pages;

    public RawPages(string path)
    {
        _file = File.OpenHandle(path, share: FileShare.ReadWrite);
        _pages = (RandomAccess.GetLength(_file) + PageBytes - 1) / PageBytes;
        if (File.Exists($"{path}-wal"))
        {
            _log = File.OpenHandle($"{path}-wal", share: FileShare.ReadWrite);
            IndexLog(_log);
        }
    }

    /// <summary>The rows of all tables. A value is null, a long, a string or bytes, and may be garbled.</summary>
    public IEnumerable<(long RowId, object?[] Values)> Rows()
    {
        // The first page holds only the schema.
        for (var number = 2L; number <= _pages; number++)
        {
            var page = Page(number);
            var cells = page[0] == TableLeaf ? ReadUInt16BigEndian(page.AsSpan(3)) : 0;
            for (var cell = 0; cell < Math.Min(cells, (PageBytes - LeafHeaderBytes) / 2); cell++)
            {
                if (TryRow(page, ReadUInt16BigEndian(page.AsSpan(LeafHeaderBytes + (2 * cell)))) is { } row)
                {
                    yield return row;
                }
            }
        }
    }

    public void Dispose()
    {
        _file.Dispose();
        _log?.Dispose();
    }

    private static byte[] Read(SafeFileHandle file, long offset, int length)
    {
        var bytes = new byte[length];
        try
        {
            RandomAccess.Read(file, bytes, offset);
        }
        catch (IOException)
        {
            // A sector that the card cannot read costs its own rows only.
        }

        return bytes;
    }

    private static long Varint(ref ReadOnlySpan<byte> bytes)
    {
        var value = 0L;
        for (var more = true; more; bytes = bytes[1..])
        {
            (value, more) = ((value << 7) | (bytes[0] & 0x7FL), bytes[0] >= 0x80);
        }

        return value;
    }

    private static object?[] Values(ReadOnlySpan<byte> row)
    {
        var types = row;
        var data = row[checked((int)Varint(ref types))..];
        var values = new List<object?>();
        for (types = types[..^data.Length]; !types.IsEmpty;)
        {
            var type = Varint(ref types);
            var length = type switch { <= 4 => type, 5 => 6, 6 or 7 => 8, < 12 => 0, _ => (type - 12) / 2 };
            var bytes = data[..checked((int)length)];
            data = data[bytes.Length..];
            values.Add(type switch
            {
                >= 1 and <= 6 => (long)new BigInteger(bytes, isBigEndian: true),
                8 or 9 => type - 8,
                < 12 => null,
                _ => type % 2 == 0 ? bytes.ToArray() : (object)Encoding.UTF8.GetString(bytes),
            });
        }

        return [.. values];
    }

    // A frame counts when it has the log's salt and its transaction was committed.
    private void IndexLog(SafeFileHandle log)
    {
        var salt = Read(log, 0, LogHeaderBytes).AsSpan(16, 8);
        var open = new List<(long Page, long At)>();
        var end = RandomAccess.GetLength(log) - PageBytes;
        for (long at = LogHeaderBytes + FrameHeaderBytes; at <= end; at += FrameHeaderBytes + PageBytes)
        {
            var header = Read(log, at - FrameHeaderBytes, FrameHeaderBytes).AsSpan();
            var number = ReadUInt32BigEndian(header);
            if (!header[8..16].SequenceEqual(salt) || number > _pages + (end / PageBytes) + 1)
            {
                continue;
            }

            open.Add((number, at));
            if (ReadUInt32BigEndian(header[4..]) != 0)
            {
                open.ForEach(frame => _inLog[frame.Page] = frame.At);
                open.Clear();
            }
        }

        _pages = _inLog.Keys.Append(_pages).Max();
    }

    private byte[] Page(long number) => _inLog.TryGetValue(number, out var at)
        ? Read(_log!, at, PageBytes)
        : Read(_file, (number - 1) * PageBytes, PageBytes);

    private (long, object?[])? TryRow(byte[] page, int at)
    {
        try
        {
            ReadOnlySpan<byte> cell = page.AsSpan(at);
            var (length, rowId) = (Varint(ref cell), Varint(ref cell));
            return length is > 0 and <= MostRowBytes ? (rowId, Values(Gather(cell, (int)length))) : null;
        }
        catch (Exception fault) when (fault is ArgumentException or IndexOutOfRangeException or OverflowException)
        {
            return null;
        }
    }

    /// <summary>Follows a long row through its chain of pages. What lies beyond a broken link stays zero.</summary>
    private byte[] Gather(ReadOnlySpan<byte> cell, int length)
    {
        var evened = LeastInLeaf + ((length - LeastInLeaf) % (PageBytes - LinkBytes));
        var have = length <= MostInLeaf ? length : evened <= MostInLeaf ? evened : LeastInLeaf;
        var row = new byte[length];
        cell[..have].CopyTo(row);
        for (var link = cell[have..]; have < length; have += PageBytes - LinkBytes)
        {
            var next = ReadUInt32BigEndian(link);
            if (next < 2 || next > _pages)
            {
                break;
            }

            link = Page(next);
            link.Slice(LinkBytes, Math.Min(length - have, PageBytes - LinkBytes)).CopyTo(row.AsSpan(have));
        }

        return row;
    }
}
