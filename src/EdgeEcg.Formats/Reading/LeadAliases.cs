using System.Text.RegularExpressions;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Reading;

/// <summary>Other names of the twelve leads: "DII", "V1-Ref", "II (raw)", "LL-RA", and Europe's D1 and C1.</summary>
internal static partial class LeadAliases
{
    /// <summary>So many leads with their standard names make a file a resting ECG.</summary>
    public const int FewestStandard = 3;

    /// <summary>The channels, with each alias replaced by its lead's name, unless that would repeat it.</summary>
    public static IReadOnlyList<FileChannel> Resolve(IReadOnlyList<FileChannel> channels)
    {
        var standard = channels.Count(one => Leads.Parse(one.Label) is not null);
        if (standard == channels.Count)
        {
            return channels;
        }

        var names = channels.Select(one => LeadOf(one.Label, standard >= FewestStandard)?.Name()).ToList();
        return [.. channels.Select((one, i) => Leads.Parse(one.Label) is null
            && names[i] is { } name && names.IndexOf(name) == names.LastIndexOf(name)
                ? one with { Label = name }
                : one)];
    }

    /// <summary>The lead in "ii", "ECG (V1)", "DII" or "II导联". "-aVR" and the difference "I-II" are none.</summary>
    public static Lead? Spelled(string name)
    {
        var bare = string.Concat(Filler().Replace(name, "").Where(char.IsLetterOrDigit)).ToUpperInvariant();
        return Subtracted().IsMatch(name) ? null : Leads.Parse(bare is ['D', 'I', ..] ? bare[1..] : bare);
    }

    // C1 and D1 also name EEG electrodes, and a Holter's "Lead 1" may be any lead.
    private static Lead? LeadOf(string label, bool isAmongLeads) => Leads.Parse(label)
        ?? Spelled(Remark().Replace(label, ""))
        ?? Spelled(label)
        ?? Numbered().Match(isAmongLeads ? label : "").Value.ToUpperInvariant() switch
        {
            [.., 'C', var number] => Lead.V1 + (number - '1'),
            [.., var number] => Lead.I + (number - '1'),
            _ => Electrodes().Match(label).Value.ToUpperInvariant() switch
            {
                "LA-RA" => Lead.I,
                "LL-RA" => Lead.II,
                "LL-LA" => Lead.III,
                _ => null,
            },
        };

    [GeneratedRegex(@"(^|\s)-\w|I[ _]*-[ _]*I", RegexOptions.IgnoreCase)]
    private static partial Regex Subtracted();

    [GeneratedRegex(
        @"lead|e[ck]g|mdc|channel|signal|ableitung|afleiding|d[eé]riva\w*?(?=[\s_]|$)|avledning|odprowadzenie"
        + @"|[\u0400-\uD7FF]+",
        RegexOptions.IgnoreCase)]
    private static partial Regex Filler();

    // With a unit whose µ was lost in saving.
    [GeneratedRegex(@"[ _(\[-]+(ref|raw|filt|filtered|adc|adu|counts|\?V)[)\]]?$", RegexOptions.IgnoreCase)]
    private static partial Regex Remark();

    [GeneratedRegex("^(E[CK]G[ _])?((D|L|Lead[ _]?)[1-3]|C[1-6])$", RegexOptions.IgnoreCase)]
    private static partial Regex Numbered();

    [GeneratedRegex("(?<![A-Z])L[AL]-[RL]A(?![A-Z])", RegexOptions.IgnoreCase)]
    private static partial Regex Electrodes();
}
