using System.Text.RegularExpressions;
using EdgeEcg.Formats.Exchange;
using EdgeEcg.Formats.Reading;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Xml;

/// <summary>Tells the XML formats apart by their root element.</summary>
internal static partial class XmlRecording
{
    private const string Aecg = "AnnotatedECG";
    private const string Muse = "RestingECG";

    private static readonly Dictionary<string, string> Unread = new()
    {
        ["restingecgdata"] = "Philips SierraECG XML",
        ["CardiologyXML"] = "GE CardioSoft XML",
        ["sapphire"] = "GE Sapphire XML",
        ["SchillerEDI"] = "Schiller SEMA XML",
        ["ECG"] = "Mortara ELI XML or the like",
        ["ECGRecord"] = "ecgML",
    };

    public static FileFormat Format { get; } =
        new("XML", file => Opening().IsMatch(XmlCharacters.StartOf(file)), Open) { IsListed = IsEcg };

    private static IRecording Open(EcgFile file)
    {
        using var xml = new XmlWalker(file);
        return xml.Root() switch
        {
            Aecg => new AecgReader(xml).Open(),
            Muse => new MuseReader(xml).Open(),
            var root when Unread.TryGetValue(root, out var name) => throw file.Fault(
                $"this is {name}, which is not read. Export it from the recorder's software as HL7 aECG or DICOM."),
            var root => throw file.Fault(
                $"this is XML with the root <{Fields.Plain(root, 40)}>, and neither HL7 aECG nor MUSE XML."),
        };
    }

    private static bool IsEcg(EcgFile file)
    {
        try
        {
            using var xml = new XmlWalker(file);
            return xml.Root() is var root && (root is Aecg or Muse || Unread.ContainsKey(root));
        }
        catch (InvalidDataException)
        {
            // One that is damaged before its root is listed, so that its fault is told.
            var start = XmlCharacters.StartOf(file);
            return start.Contains(Aecg, StringComparison.Ordinal) || start.Contains(Muse, StringComparison.Ordinal)
                || !Element().IsMatch(start);
        }
    }

    [GeneratedRegex(@"^\s*<(\?xml|!--|!DOCTYPE|[A-Za-z_][\w:.-]*(\s+[\w:.-]+\s*=|\s*/?>\s*(<|$)))")]
    private static partial Regex Opening();

    [GeneratedRegex(@"<[A-Za-z_][\w:.-]*[\s/>]")]
    private static partial Regex Element();
}
