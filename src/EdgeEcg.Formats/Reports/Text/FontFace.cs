using System.Runtime.InteropServices;
using System.Text;
using HarfBuzzSharp;

namespace EdgeEcg.Formats.Reports.Text;

/// <summary>One font. It lives as long as its shelf, and may be used from any thread.</summary>
internal sealed class FontFace(Face face)
{
    private const string HarfBuzz = "libHarfBuzzSharp";

    // From hb-subset.h: HB_SUBSET_FLAGS_NO_HINTING, _RETAIN_GIDS and _NO_LAYOUT_CLOSURE; HB_SUBSET_SETS_DROP_TABLE_TAG.
    private const uint SubsetFlags = 0x1 | 0x2 | 0x200;
    private const int DroppedTables = 3;

    // The text is shaped before the subset is made.
    private static readonly string[] ShapingTables = ["GSUB", "GPOS", "GDEF", "BASE", "MATH"];
    private static readonly string[] OutlineTables = ["glyf", "CFF ", "CFF2"];

    /// <summary>Its scale is <see cref="UnitsPerEm"/>.</summary>
    public Font Font { get; } = new(face);

    public int UnitsPerEm => face.UnitsPerEm;

    /// <summary>False for a bitmap font, and for a file that is no font.</summary>
    public bool HasOutlines => face.Tables.Intersect(OutlineTables.Select(Tag.Parse)).Any();

    public bool Has(Rune rune) => Font.TryGetNominalGlyph(rune.Value, out _);

    public bool IsNamed(string part)
    {
        using var names = face.ReferenceTable(Tag.Parse("name"));
        return names.AsSpan().IndexOf(Encoding.BigEndianUnicode.GetBytes(part)) >= 0;
    }

    /// <summary>A font file with these glyphs alone, under the same numbers. Skia would embed the whole font.</summary>
    public byte[] Subset(IEnumerable<ushort> glyphs)
    {
        var input = hb_subset_input_create_or_fail();
        hb_subset_input_set_flags(input, SubsetFlags);
        foreach (var glyph in glyphs)
        {
            hb_set_add(hb_subset_input_glyph_set(input), glyph);
        }

        foreach (var table in ShapingTables)
        {
            hb_set_add(hb_subset_input_set(input, DroppedTables), Tag.Parse(table));
        }

        var subset = hb_subset_or_fail(face.Handle, input);
        GC.KeepAlive(face);
        hb_subset_input_destroy(input);
        if (subset == 0)
        {
            throw new InvalidDataException("An installed font that the report needs is damaged.");
        }

        var blob = hb_face_reference_blob(subset);
        var data = hb_blob_get_data(blob, out var length);
        var bytes = new byte[length];
        Marshal.Copy(data, bytes, 0, bytes.Length);
        hb_blob_destroy(blob);
        hb_face_destroy(subset);
        return bytes;
    }

    // HarfBuzzSharp ships the subsetter, but does not wrap it.
    [DllImport(HarfBuzz)]
    private static extern nint hb_subset_input_create_or_fail();

    [DllImport(HarfBuzz)]
    private static extern void hb_subset_input_set_flags(nint input, uint flags);

    [DllImport(HarfBuzz)]
    private static extern nint hb_subset_input_glyph_set(nint input);

    [DllImport(HarfBuzz)]
    private static extern nint hb_subset_input_set(nint input, int which);

    [DllImport(HarfBuzz)]
    private static extern void hb_subset_input_destroy(nint input);

    [DllImport(HarfBuzz)]
    private static extern void hb_set_add(nint set, uint value);

    [DllImport(HarfBuzz)]
    private static extern nint hb_subset_or_fail(nint face, nint input);

    [DllImport(HarfBuzz)]
    private static extern nint hb_face_reference_blob(nint face);

    [DllImport(HarfBuzz)]
    private static extern void hb_face_destroy(nint face);

    [DllImport(HarfBuzz)]
    private static extern nint hb_blob_get_data(nint blob, out uint length);

    [DllImport(HarfBuzz)]
    private static extern void hb_blob_destroy(nint blob);
}
