using System.Globalization;
using System.Text.RegularExpressions;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Exchange;

/// <summary>The lead numbers that SCP-ECG and ISO/IEEE 11073 (MDC) share, from DICOM PS3.16, CID 3001.</summary>
internal static partial class LeadCodes
{
    private static readonly Dictionary<int, string> Names = new[]
    {
        (First: 1, Names: "I II V1 V2 V3 V4 V5 V6 V7 V2R V3R V4R V5R V6R V7R X Y Z CC5 CM5"),
        (First: 61, Names: "III aVR aVL aVF -aVR V8 V9 V8R V9R"),
        (First: 91, Names: "MCL MCL1 MCL2 MCL3 MCL4 MCL5 MCL6"),
        (First: 131, Names: "ES AS AI"),
    }.SelectMany(run => run.Names.Split(' ').Select((name, i) => (run.First + i, name))).ToDictionary();

    /// <summary>The number and standard name of a channel's lead. Null for one that has none.</summary>
    public static (int Number, string Name)? Of(string label)
    {
        var name = Leads.Parse(label)?.Name() ?? label;
        return Names.FirstOrDefault(pair => pair.Value.Equals(name, StringComparison.OrdinalIgnoreCase))
            is { Key: > 0 } found ? (found.Key, found.Value) : null;
    }

    /// <summary>The lead that a code stands for: 5.6.3-9-61, 2:61 or MDC_ECG_LEAD_III.</summary>
    public static string? NameOf(string code) => Numbered().Match(code) is { Success: true } match
        ? Names.GetValueOrDefault(int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture))
        : Of(code.Replace("MDC_ECG_LEAD_", "", StringComparison.OrdinalIgnoreCase)
            .Replace("AVRneg", "-aVR", StringComparison.OrdinalIgnoreCase))?.Name;

    public static string MdcTerm(string label) => "MDC_ECG_LEAD_" + Of(label)?.Name.ToUpperInvariant() switch
    {
        null => "CONFIG",
        "-AVR" => "AVRneg",
        var name => name,
    };

    [GeneratedRegex(@"^(?:5\.6\.3-9-|2:)([0-9]{1,3})$")]
    private static partial Regex Numbered();
}
