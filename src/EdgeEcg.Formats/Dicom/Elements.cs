using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace EdgeEcg.Formats.Dicom;

/// <summary>Encodes attributes in explicit little endian.</summary>
internal static class Elements
{
    /// <param name="representation">Empty for an item or a delimiter.</param>
    public static byte[] Header(Tag tag, string representation, uint length) =>
    [
        .. Little(uint.RotateLeft((uint)tag, 16), 4),
        .. Encoding.ASCII.GetBytes(representation),
        .. representation.Length == 0 ? Little(length, 4)
            : DicomParser.IsLong(representation) ? Little((long)length << 16, 6)
            : Little(length, 2),
    ];

    public static byte[] Value(Tag tag, string representation, byte[] value) =>
        [.. Header(tag, representation, (uint)value.Length), .. value];

    public static byte[] TextElement(Tag tag, string representation, string text = "")
    {
        var padding = Encoding.UTF8.GetByteCount(text) % 2 == 0 ? "" : representation == "UI" ? "\0" : " ";
        return Value(tag, representation, Encoding.UTF8.GetBytes(text + padding));
    }

    /// <summary>Ten digits always fit the 16 characters of a decimal string.</summary>
    public static byte[] Number(Tag tag, double number) =>
        TextElement(tag, "DS", number.ToString("G10", CultureInfo.InvariantCulture));

    public static byte[] Sequence(Tag tag, IEnumerable<byte[]> items) =>
        Value(tag, "SQ", [.. items.SelectMany(item => Value(Tag.Item, "", item))]);

    public static byte[] Code(Tag tag, string value, string scheme, string meaning) => Sequence(
        tag,
        [
            [
                .. TextElement(Tag.CodeValue, "SH", value),
                .. TextElement(Tag.CodingScheme, "SH", scheme),
                .. TextElement(Tag.CodeMeaning, "LO", meaning),
            ],
        ]);

    public static byte[] Little(long number, int bytes)
    {
        var all = new byte[sizeof(long)];
        BinaryPrimitives.WriteInt64LittleEndian(all, number);
        return all[..bytes];
    }
}
