using System.Buffers.Binary;
using System.Text;
using EdgeEcg.Formats.Reading;

namespace EdgeEcg.Formats.Dicom;

/// <summary>Walks a little-endian DICOM file (PS3.5, section 7), and notes where the known attributes are.</summary>
internal sealed class DicomParser(EcgFile file, Stream stream)
{
    public const int PreambleBytes = 128;
    public const uint UndefinedLength = uint.MaxValue;
    private const int DeepestNesting = 32;
    private const int MostItems = 10_000;

    private readonly long _size = stream.Length;
    private readonly byte[] _word = new byte[4];
    private int _items;

    /// <summary>Where the first attribute is: after the preamble and "DICM", if the file has them.</summary>
    public static int FirstOffset(ReadOnlySpan<byte> start) =>
        start.Length >= PreambleBytes && start[PreambleBytes..].StartsWith("DICM"u8) ? PreambleBytes + 4
        : start.StartsWith("DICM"u8) ? 4
        : 0;

    /// <summary>Whether an explicit value representation is followed by a length of 32 bits.</summary>
    public static bool IsLong(string representation) => representation
        is "OB" or "OD" or "OF" or "OL" or "OV" or "OW" or "SQ" or "SV" or "UC" or "UN" or "UR" or "UT" or "UV";

    public DataSet Parse()
    {
        var root = new DataSet(stream);
        stream.Position = FirstOffset(file.Start);
        var isExplicit = Peek().IsExplicit;
        while (Peek().Group == 2)
        {
            ReadElement(root, Header(isExplicit), _size, isExplicit, depth: 0);
        }

        var body = stream.Position;
        var unread = root.Text(Tag.TransferSyntax) switch
        {
            "" or Uids.ImplicitLittleEndian or Uids.ExplicitLittleEndian => null,
            Uids.BigEndian => "big-endian DICOM",
            Uids.Deflated => "deflated DICOM",
            var other => $"a compressed image or other DICOM in transfer syntax {other}",
        };
        if (unread is not null)
        {
            throw file.Fault($"this is {unread}, which is not read. Export the waveform in little endian.");
        }

        // Some files are not in the syntax that they name, and those with no meta group name none.
        stream.Position = body;
        isExplicit = Peek().IsExplicit;
        while (stream.Position < _size)
        {
            var header = Header(isExplicit);
            if (header.Tag == Tag.PixelData)
            {
                root.Values[Tag.PixelData] = default;
                break;
            }

            ReadElement(root, header, _size, isExplicit, depth: 0);
        }

        return root;
    }

    private (int Group, bool IsExplicit) Peek()
    {
        Span<byte> next = stackalloc byte[6];
        var count = stream.ReadAtLeast(next, next.Length, throwOnEndOfStream: false);
        stream.Position -= count;
        var hasLetters = !next[4..].ContainsAnyExceptInRange((byte)'A', (byte)'Z');
        return (count < next.Length ? -1 : BinaryPrimitives.ReadUInt16LittleEndian(next), hasLetters);
    }

    private uint Word()
    {
        if (stream.ReadAtLeast(_word, _word.Length, throwOnEndOfStream: false) < _word.Length)
        {
            throw file.Fault($"it is cut off after {_size} bytes, and does not say how many should follow.");
        }

        return BinaryPrimitives.ReadUInt32LittleEndian(_word);
    }

    private (Tag Tag, string Representation, uint Length) Header(bool isExplicit)
    {
        var (tag, word) = ((Tag)uint.RotateLeft(Word(), 16), Word());
        if (tag == 0 && word == 0 && _size - stream.Position > PreambleBytes)
        {
            throw Damaged("zeros stand where an attribute should");
        }

        if (!isExplicit || tag >= Tag.Item)
        {
            return (tag, "", word);
        }

        var representation = Encoding.ASCII.GetString(_word, 0, 2);
        return (tag, representation, IsLong(representation) ? Word() : word >> 16);
    }

    /// <param name="into">Null inside a sequence that is only passed over.</param>
    private void ReadElement(
        DataSet? into, (Tag Tag, string Representation, uint Length) header, long limit, bool isExplicit, int depth)
    {
        var (tag, representation, length) = header;
        var end = EndOf(length, limit);
        var isWanted = into is not null
            && tag is Tag.Waveforms or Tag.Channels or Tag.ChannelSource or Tag.SensitivityUnits;
        if (end is { } next && !isWanted)
        {
            if (into is not null && Enum.IsDefined(tag))
            {
                into.Values[tag] = (stream.Position, length);
            }

            stream.Position = next;
            return;
        }

        if (depth == DeepestNesting)
        {
            throw file.Fault($"its sequences nest over {DeepestNesting} deep, which is the most that is read.");
        }

        // A sequence that passed through a system that did not know it is implicit inside.
        var items = isWanted ? into!.Sequences[tag] = [] : null;
        ReadItems(items, end, end ?? limit, isExplicit && representation != "UN", depth + 1);
    }

    private void ReadItems(List<DataSet>? items, long? end, long limit, bool isExplicit, int depth)
    {
        while (!(stream.Position >= end) && Header(isExplicit: false) is { Tag: not Tag.SequenceEnd } opening)
        {
            var itemEnd = opening.Tag == Tag.Item ? EndOf(opening.Length, limit) : throw Damaged("an item is missing");
            var item = items is null ? null : new DataSet(stream);
            items?.Add(item!);
            if (item is not null && ++_items > MostItems)
            {
                throw file.Fault($"its waveforms have over {MostItems} items, which is the most that is read.");
            }

            if (item is null && itemEnd is { } next)
            {
                stream.Position = next;
            }

            while (!(stream.Position >= itemEnd) && Header(isExplicit) is { Tag: not Tag.ItemEnd } header)
            {
                ReadElement(item, header, itemEnd ?? limit, isExplicit, depth);
            }
        }
    }

    private long? EndOf(uint length, long limit) => (stream.Position + length) switch
    {
        _ when length == UndefinedLength => null,
        var end when end > _size => throw file.Fault(
            $"it is cut off: it has {_size} bytes, and at least {end - _size} more are missing."),
        var end when end > limit => throw Damaged("a value is longer than the sequence that holds it"),
        var end => end,
    };

    private InvalidDataException Damaged(string cause) =>
        file.Fault($"it is damaged near byte {stream.Position}: {cause}.");
}
