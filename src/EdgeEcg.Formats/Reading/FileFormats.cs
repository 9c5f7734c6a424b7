using EdgeEcg.Formats.Dicom;
using EdgeEcg.Formats.Edf;
using EdgeEcg.Formats.Text;
using EdgeEcg.Formats.Wfdb;
using EdgeEcg.Formats.Xml;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Reading;

/// <param name="Matches">Whether a file's start is of this format. It must not throw.</param>
internal sealed record FileFormat(string Name, Func<EcgFile, bool> Matches, Func<EcgFile, IRecording> Open)
{
    /// <summary>A file with one of these that matches no format is taken for a damaged one of this.</summary>
    public string[] Extensions { get; init; } = [];

    /// <summary>
    /// Whether a matching file in a folder is taken up, where other documents may lie beside the ECGs.
    /// </summary>
    public Func<EcgFile, bool> IsListed { get; init; } = _ => true;
}

/// <summary>Every format that is known, the surest signature first.</summary>
internal static class FileFormats
{
    private static readonly FileFormat[] All =
    [
        DicomRecording.Format,
        XmlRecording.Format,
        EdfRecording.Format,
        .. UnreadFormats.All,
        WfdbRecording.Format,
        TextRecording.Format,
    ];

    public static IRecording Open(EcgFile file)
    {
        var header = Path.ChangeExtension(file.Path, ".hea");
        return (Of(file) ?? ByExtension(file.Name))?.Open(file) ?? throw file.Fault(
            File.Exists(header)
                ? $"this is a part of a WFDB record: give its header, {Path.GetFileName(header)}."
                : "this is in no format that is read: WFDB, EDF, BDF, DICOM, HL7 aECG, MUSE XML, or CSV and text.");
    }

    public static FileFormat? Of(EcgFile file) => Array.Find(All, format => format.Matches(file));

    public static FileFormat? ByExtension(string name) => Array.Find(
        All, format => format.Extensions.Contains(Path.GetExtension(name), StringComparer.OrdinalIgnoreCase));
}
