using System.Text.RegularExpressions;
using EdgeEcg.Formats.Text;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Reading;

/// <summary>A channel as its file describes it.</summary>
/// <param name="Unit">Empty when the file does not say.</param>
internal sealed record FileChannel(string Label, string Unit, double RateHz);

/// <summary>A channel that is read.</summary>
/// <param name="Index">Its place among all of the file's.</param>
internal sealed record EcgChannel(int Index, string Name, double MicrovoltsPerUnit);

/// <summary>Picks a file's ECG channels from among its pressures, breathing and brain waves.</summary>
internal static partial class EcgChannels
{
    // A Holter has up to three leads, and a 15-lead ECG three more than the twelve. More than that should have names.
    private const int MostUnknown = 5;

    /// <param name="keepsUnknown">Whether a voltage with an unknown label is kept beside channels named as ECG.</param>
    /// <returns>None when the file holds no ECG. <see cref="NoneFound"/> says so.</returns>
    public static List<EcgChannel> Choose(EcgFile file, IReadOnlyList<FileChannel> channels, bool keepsUnknown)
    {
        channels = LeadAliases.Resolve(channels);
        var all = new List<int>();
        while (all.Count < channels.Count)
        {
            all.Add(all.Count);
        }

        var voltages = all.FindAll(i => IsVoltage(channels[i])
            && (IsEcg(channels[i].Label) || !OtherSignal().IsMatch(channels[i].Label)));

        // An ECG in a converter's counts, or in a garbled unit, is still one, and gets the message about its unit.
        voltages = voltages.Count > 0 ? voltages : all.FindAll(i => IsEcg(channels[i].Label));
        var labelled = voltages.FindAll(i => IsEcg(channels[i].Label));
        var likely = labelled.Count > 0 && !keepsUnknown ? labelled : voltages;

        // Slow channels beside fast ones are trends. Alone, they get the message about the rate.
        likely = likely.FindAll(i => channels[i].RateHz >= Recordings.LowestRateHz) is { Count: > 0 } fast
            ? fast
            : likely;
        var named = likely.ConvertAll(i => new Named(i, channels[i].Label));
        if (file.Options.Leads is not null)
        {
            named = Renamed(file, channels, named, all);
        }
        else if (labelled.Count == 0 && named.Count > 0 && !keepsUnknown)
        {
            var taken = Labels(likely.ConvertAll(i => channels[i]));
            file.Warn($"no channel is labelled as ECG, so these were taken for it: {taken}. Name them with --leads.");
        }
        else if (likely.FindAll(i => Leads.Parse(channels[i].Label) is null) is { Count: > MostUnknown } unknown)
        {
            var taken = Labels(unknown.ConvertAll(i => channels[i]));
            file.Warn($"these are no standard leads, so they serve for rhythm only: {taken}. Name them with --leads.");
        }
        else if (labelled.Count < all.Count)
        {
            WarnOfLostLeads(file, channels, labelled, voltages);
        }

        foreach (var one in named.FindAll(one => IsRepeated(one, named)))
        {
            file.Warn($"several channels are named {Leads.Parse(one.Name)?.Name()}, so they serve for rhythm only.");
        }

        return named.ConvertAll(one => new EcgChannel(one.Index, one.Name, MicrovoltsIn(file, channels[one.Index])));
    }

    public static InvalidDataException NoneFound(EcgFile file, IReadOnlyList<FileChannel> channels) => file.Fault(
        $"it holds no ECG: its channels are {Labels(channels)}. " + (channels.Count == 1
            ? "If that is an ECG, name its lead, as in --leads II."
            : $"If one is an ECG, name all {channels.Count} with --leads: a lead such as II, "
                + $"or {ReadOptions.LeftOut} to leave one out."));

    public static bool IsEcg(string label) => Leads.Parse(label) is not null || EcgLabel().IsMatch(label);

    private static bool IsVoltage(FileChannel channel) =>
        channel.Unit.Length == 0 || Units.MicrovoltsIn(channel.Unit) is not null;

    private static bool IsRepeated(Named one, List<Named> all) =>
        one.Lead is not null && all.Exists(other => other.Index != one.Index && other.Lead == one.Lead);

    /// <summary>The channels as --leads names them, if that agrees with the leads that the file names.</summary>
    private static List<Named> Renamed(
        EcgFile file, IReadOnlyList<FileChannel> channels, List<Named> own, List<int> all)
    {
        var given = LeadAliases.Resolve([.. file.Options.Leads!.Select(name => new FileChannel(name, "", 0))]);
        var places = given.Count == all.Count ? all
            : given.Count == own.Count ? own.ConvertAll(one => one.Index)
            : null;
        if (own.Exists(one => one.Lead is not null && !IsRepeated(one, own)
            && (places is null || Leads.Parse(given[places.IndexOf(one.Index)].Label) != one.Lead)))
        {
            file.Warn("it names its own leads, so --leads was not used.");
            return own;
        }

        var named = (places ?? throw file.Fault(
                $"it has {all.Count} channels ({Labels(channels)}), and --leads names {given.Count}."))
            .Zip(given, (index, one) => new Named(index, one.Label))
            .Where(one => one.Name != ReadOptions.LeftOut).ToList();
        foreach (var odd in named.FindAll(one => !IsEcg(one.Name) && !Heading.Of(one.Name).IsKnown))
        {
            file.Warn($"'{odd.Name}' in --leads is no standard lead, so it serves for rhythm only.");
        }

        return named;
    }

    /// <summary>In a resting ECG that lacks a lead, a channel that was not understood may well be that lead.</summary>
    private static void WarnOfLostLeads(
        EcgFile file, IReadOnlyList<FileChannel> channels, List<int> labelled, List<int> voltages)
    {
        var leads = labelled.Select(i => Leads.Parse(channels[i].Label)).OfType<Lead>().ToHashSet();
        var isWhole = leads.Count(lead => lead.IsLimb()) > 1
            && Leads.All.All(lead => lead.IsLimb() || leads.Contains(lead));
        var lost = channels.Where((one, i) => !labelled.Contains(i) && (Leads.Parse(one.Label) is not null
            || (voltages.Contains(i) && leads.Count >= LeadAliases.FewestStandard))).ToList();
        if (!isWhole && lost.Count > 0)
        {
            file.Warn($"it lacks some leads, and these were not taken for them, by name or unit: {Labels(lost)}. "
                + $"If they are, name all {channels.Count} channels with --leads.");
        }
    }

    private static string Labels(IReadOnlyList<FileChannel> channels) =>
        string.Join(", ", channels.Take(12).Select(one => $"'{one.Label}'")) + (channels.Count > 12 ? " and more" : "");

    private static double MicrovoltsIn(EcgFile file, FileChannel channel)
    {
        var (own, given) = (Units.MicrovoltsIn(channel.Unit), file.Options.MicrovoltsPerUnit);
        if (own is not null && given is not null && own != given)
        {
            file.Warn($"it gives its own unit, {channel.Unit}, so --unit was not used.");
        }

        var said = channel.Unit.Length > 0 ? $"'{channel.Unit}', which is no voltage" : "not given";
        return own ?? given
            ?? throw file.Fault($"the unit of '{channel.Label}' is {said}. Give it with --unit: V, mV or uV.");
    }

    // With the Holter and bedside leads that are none of the twelve.
    [GeneratedRegex(
        @"(?<![a-z])E[CK]G|^(MLI+|MCL\d?|C[MCS]\d+|MV\d|V|V\dR|V[7-9XYZ]|A[SI]|ES)$", RegexOptions.IgnoreCase)]
    private static partial Regex EcgLabel();

    [GeneratedRegex(
        @"^(E[EMO]G|EDA|GSR|PPG|PCG|RESP|PLETH|S[AP]O2|TEMP|CO2|ABP|ART|BP|NI?BP|PAP|CVP|ICP|[LR]AP|PRESS|FLOW"
        + @"|AIR|NASAL|THOR|ABD|SNOR|CHIN|LEG|ACC|PULSE|HR$|STATUS|TRIG|EVENT|MARK|[EB]DF ANNOT|[LR]OC"
        + @"|(FP|AF|FC|CP|PO|[FTPO])[\dZ]|CZ|C[3-6]-|[AM][12]$)",
        RegexOptions.IgnoreCase)]
    private static partial Regex OtherSignal();

    private sealed record Named(int Index, string Name)
    {
        public Lead? Lead { get; } = Leads.Parse(Name);
    }
}
