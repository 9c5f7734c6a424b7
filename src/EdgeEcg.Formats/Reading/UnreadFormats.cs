using System.Buffers.Binary;

namespace EdgeEcg.Formats.Reading;

/// <summary>What people take for ECG files, and is known but not read.</summary>
internal static class UnreadFormats
{
    private const string Export = "Export it from the recorder's software as EDF, DICOM, XML or CSV.";
    private const string Drawing = $"It holds a drawing of the ECG, not its samples. {Export}";
    private const string Unpack = "Unpack it, or save the sheet as CSV.";

    public static FileFormat[] All { get; } =
    [
        Unread("an SCP-ECG file", Export, file => IsScp(file.Start)) with { Extensions = [".scp"] },
        Unread("an ISHNE Holter file", Export, file => file.Start.StartsWith("ISHNE1.0"u8)),
        Beside(
            "a FLAC-coded WFDB signal file", "Rewrite the record in format 16.", start => start.StartsWith("fLaC"u8)),
        Beside("a PDF", Drawing, start => start.StartsWith("%PDF-"u8)),
        Beside("a picture", Drawing, IsPicture),
        Beside("a ZIP archive or a spreadsheet", Unpack, start => start.StartsWith("PK\u0003\u0004"u8)),
        Beside("an old Office document", Unpack, start => start is [0xD0, 0xCF, 0x11, 0xE0, ..]),
        Beside("a gzip archive", "Unpack it.", start => start is [0x1F, 0x8B, 0x08, ..]),
        Beside("a MATLAB file", "Give its .hea header, if it has one.", start => start.StartsWith("MATLAB "u8)),
    ];

    private static FileFormat Unread(string name, string advice, Func<EcgFile, bool> matches) =>
        new(name, matches, file => throw file.Fault($"this is {name}, which is not read. {advice}"));

    /// <summary>One that is passed over in a folder.</summary>
    private static FileFormat Beside(string name, string advice, Func<byte[], bool> matches) =>
        Unread(name, advice, file => matches(file.Start)) with { IsListed = _ => false };

    // Section 0 follows the checksum and the length, and from version 1.3 holds the format's name.
    private static bool IsScp(byte[] start) => start.Length >= 26 && (start.AsSpan(16).StartsWith("SCPECG"u8)
        || (BinaryPrimitives.ReadUInt16LittleEndian(start.AsSpan(8)) == 0
            && BinaryPrimitives.ReadUInt32LittleEndian(start.AsSpan(10)) is 136 and var length
            && BinaryPrimitives.ReadUInt16LittleEndian(start.AsSpan(22)) == 0
            && BinaryPrimitives.ReadUInt16LittleEndian(start.AsSpan(24)) == length));

    private static bool IsPicture(byte[] start) =>
        start is [0x89, (byte)'P', (byte)'N', (byte)'G', ..] or [0xFF, 0xD8, 0xFF, ..]
            or [(byte)'B', (byte)'M', _, _, _, _, 0, 0, 0, 0, ..]
        || start.StartsWith("GIF8"u8) || start.StartsWith("II*\0"u8) || start.StartsWith("MM\0*"u8)
        || (start.Length > 12 && (start.AsSpan(8).StartsWith("WEBP"u8) || start.AsSpan(4).StartsWith("ftyphei"u8)));
}
