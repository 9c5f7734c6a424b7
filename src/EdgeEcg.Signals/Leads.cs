using System.Collections.Immutable;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace EdgeEcg.Signals;

/// <summary>Lead names, and how twelve leads follow from the eight channels of a <see cref="Frame"/>.</summary>
internal static partial class Leads
{
    public static ImmutableArray<Lead> All { get; } =
        ImmutableCollectionsMarshal.AsImmutableArray(Enum.GetValues<Lead>());

    /// <summary>The lead on each channel of a frame.</summary>
    public static ImmutableArray<Lead> Independent { get; } =
        [Lead.I, Lead.II, Lead.V1, Lead.V2, Lead.V3, Lead.V4, Lead.V5, Lead.V6];

    public static string Name(this Lead lead) => lead switch
    {
        Lead.AVR => "aVR",
        Lead.AVL => "aVL",
        Lead.AVF => "aVF",
        _ => lead.ToString(),
    };

    /// <summary>Reads a lead's name in any case, after any "ECG" or "Lead". The Holter lead MLII is II.</summary>
    public static Lead? Parse(string name)
    {
        var wanted = name.Trim();
        wanted = wanted[Prefixes().Match(wanted).Length..];
        if (wanted.Equals("MLII", StringComparison.OrdinalIgnoreCase))
        {
            return Lead.II;
        }

        foreach (var lead in All)
        {
            if (lead.Name().Equals(wanted, StringComparison.OrdinalIgnoreCase))
            {
                return lead;
            }
        }

        return null;
    }

    /// <summary>Whether two leads look at neighbouring parts of one wall of the heart.</summary>
    public static bool IsContiguousWith(this Lead lead, Lead other) => lead > other
        ? other.IsContiguousWith(lead)
        : (lead, other) is (Lead.II, Lead.III or Lead.AVF) or (Lead.III, Lead.AVF) or (Lead.I, Lead.AVL or Lead.V6)
            || (!lead.IsLimb() && other == lead + 1);

    public static bool IsLimb(this Lead lead) => lead < Lead.V1;

    /// <summary>The frame channel of an independent lead, or null for one of the four derived leads.</summary>
    public static int? Channel(this Lead lead) => lead switch
    {
        Lead.I or Lead.II => (int)lead,
        >= Lead.V1 => lead - Lead.V1 + 2,
        _ => null,
    };

    /// <summary>The channels that a lead is made of.</summary>
    public static ChannelSet Sources(this Lead lead) =>
        lead.Channel() is { } channel ? ChannelSet.Of(channel) : ChannelSet.Limbs;

    /// <summary>A limb lead as a sum of I and II, after Einthoven and Goldberger.</summary>
    public static (float OfI, float OfII) LimbWeights(this Lead lead) => lead switch
    {
        Lead.I => (1, 0),
        Lead.II => (0, 1),
        Lead.III => (-1, 1),
        Lead.AVR => (-0.5f, -0.5f),
        Lead.AVL => (1, -0.5f),
        Lead.AVF => (-0.5f, 1),
        _ => throw new ArgumentOutOfRangeException(nameof(lead), lead, "Not a limb lead."),
    };

    [GeneratedRegex(@"^((MDC|E[CK]G|Lead)[ _.:-]*)+", RegexOptions.IgnoreCase)]
    private static partial Regex Prefixes();
}
