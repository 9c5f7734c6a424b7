using System.Buffers.Binary;
using System.Text;
using EdgeEcg.Formats.Exchange;

namespace EdgeEcg.Formats.Dicom;

/// <summary>The known attributes of a file or an item. Values stay in the file until they are asked for.</summary>
internal sealed class DataSet(Stream stream)
{
    private const int LongestValueBytes = 256;

    public Dictionary<Tag, (long Offset, long Length)> Values { get; } = [];

    public Dictionary<Tag, List<DataSet>> Sequences { get; } = [];

    public List<DataSet> Items(Tag tag) => Sequences.GetValueOrDefault(tag) ?? [];

    public byte[] Bytes(Tag tag)
    {
        var (offset, length) = Values.GetValueOrDefault(tag);
        var bytes = new byte[Math.Min(length, LongestValueBytes)];
        stream.Position = length > 0 ? offset : stream.Position;
        stream.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>Empty when it is absent.</summary>
    public string Text(Tag tag) => Fields.Plain(Encoding.UTF8.GetString(Bytes(tag)), LongestValueBytes);

    public long? Unsigned(Tag tag) => Bytes(tag) switch
    {
        { Length: 2 } bytes => BinaryPrimitives.ReadUInt16LittleEndian(bytes),
        { Length: 4 } bytes => BinaryPrimitives.ReadUInt32LittleEndian(bytes),
        _ => null,
    };
}
