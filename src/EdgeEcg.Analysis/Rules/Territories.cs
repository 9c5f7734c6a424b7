using EdgeEcg.Analysis.Measuring;
using EdgeEcg.Signals;
using static EdgeEcg.Signals.Lead;

namespace EdgeEcg.Analysis.Rules;

/// <summary>Which leads look at the same wall of the heart.</summary>
internal static class Territories
{
    public static readonly Lead[] Limb = [I, II, III, AVR, AVL, AVF];
    public static readonly Lead[] Chest = [V1, V2, V3, V4, V5, V6];
    public static readonly Lead[] Inferior = [II, III, AVF];

    private static readonly (Lead, Lead)[] Neighbours =
        [.. from a in Leads.All from b in Leads.All where a < b && a.IsContiguousWith(b) select (a, b)];

    /// <summary>The leads that show something together with a contiguous lead, in their printed order.</summary>
    public static List<LeadMeasurements> Contiguous(this Evidence ecg, Func<LeadMeasurements, bool> shows)
    {
        var (showing, paired) = (0, 0);
        foreach (var lead in ecg.Measured.Leads)
        {
            showing |= shows(lead) ? 1 << (int)lead.Lead : 0;
        }

        foreach (var (first, second) in Neighbours)
        {
            var pair = (1 << (int)first) | (1 << (int)second);
            paired |= (showing & pair) == pair ? pair : 0;
        }

        return paired == 0 ? [] : [.. ecg.Measured.Leads.Where(lead => ((paired >> (int)lead.Lead) & 1) != 0)];
    }

    /// <summary>A reading that is met when two contiguous leads show something.</summary>
    /// <param name="describe">One lead's values.</param>
    /// <param name="nearness">How near a lead comes, to name the nearest when none shows it.</param>
    public static Reading InContiguousLeads(
        this Evidence ecg,
        Func<LeadMeasurements, bool> shows,
        Func<LeadMeasurements, string> describe,
        Func<LeadMeasurements, double?> nearness)
    {
        if (!Array.Exists(Neighbours, pair => ecg.Has(pair.Item1) && ecg.Has(pair.Item2)))
        {
            return Reading.Lacks("an average beat in two contiguous leads");
        }

        var leads = ecg.Contiguous(shows);
        return Reading.When(leads.Count > 0, () => leads.Count > 0
            ? leads.List(describe)
            : $"not in two contiguous leads; nearest: {ecg.Measured.Leads.Where(lead => lead.Lead != AVR)
                .OrderByDescending(nearness).Take(1).List(describe)}");
    }

    /// <summary>Those of some leads that were measured.</summary>
    public static IEnumerable<LeadMeasurements> Among(this Evidence ecg, params Lead[] leads) =>
        leads.Where(ecg.Has).Select(lead => ecg[lead]);

    /// <summary>As in "0.21 mV in II, 0.30 mV in III".</summary>
    public static string List(this IEnumerable<LeadMeasurements> leads, Func<LeadMeasurements, string> describe) =>
        string.Join(", ", leads.Select(lead => $"{describe(lead)} in {lead.Lead.Name()}"));
}
