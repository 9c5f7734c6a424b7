using System.Text.RegularExpressions;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Reading;

/// <summary>Other names of the twelve leads: "V1-Ref", "LL-RA", and Europe's D1 and C1.</summary>
internal static partial class LeadAliases
{
    // C1 and D1 also name EEG electrodes, so they count only among this many leads with their standard names.
    private const int FewestStandard = 3;

    /// <summary>The channels, with each alias replaced by its lead's name.</summary>
    public static List<FileChannel> Resolve(IReadOnlyList<FileChannel> channels)
    {
        var isAmongLeads = channels.Count(one => Leads.Parse(one.Label) is not null) >= FewestStandard;
        return [.. channels.Select(one => Leads.Parse(one.Label) is null && LeadOf(one.Label, isAmongLeads) is { } lead
            ? one with { Label = lead.Name() }
            : one)];
    }

    private static Lead? LeadOf(string label, bool isAmongLeads) => label.ToUpperInvariant() switch
    {
        [.. var name, '-', 'R', 'E', 'F'] => Leads.Parse(name),
        ['D', >= '1' and <= '3' and var number] when isAmongLeads => Lead.I + (number - '1'),
        ['C', >= '1' and <= '6' and var number] when isAmongLeads => Lead.V1 + (number - '1'),
        var name => Electrodes().Match(name).Value switch
        {
            "LA-RA" => Lead.I,
            "LL-RA" => Lead.II,
            "LL-LA" => Lead.III,
            _ => null,
        },
    };

    [GeneratedRegex("(?<![A-Z])L[AL]-[RL]A(?![A-Z])")]
    private static partial Regex Electrodes();
}
