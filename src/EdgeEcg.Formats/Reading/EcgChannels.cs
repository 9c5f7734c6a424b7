using System.Text.RegularExpressions;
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

        var likely = all.FindAll(i => (channels[i].Unit.Length == 0 || Units.MicrovoltsIn(channels[i].Unit) is not null)
            && (IsEcg(channels[i].Label) || !OtherSignal().IsMatch(channels[i].Label)));
        var labelled = likely.FindAll(i => IsEcg(channels[i].Label));
        likely = labelled.Count > 0 && !keepsUnknown ? labelled : likely;

        // Slow channels beside fast ones are trends. Alone, they get the message about the rate.
        likely = likely.FindAll(i => channels[i].RateHz >= Recordings.LowestRateHz) is { Count: > 0 } fast
            ? fast
            : likely;
        var named = likely.ConvertAll(i => new Named(i, channels[i].Label));
        var given = file.Options.Leads;
        var places = given?.Count == all.Count ? all : given?.Count == likely.Count ? likely : null;
        if (given is not null && named.Exists(one => Leads.Parse(one.Name) is { } own
            && (places is null || Leads.Parse(given[places.IndexOf(one.Index)]) != own)))
        {
            file.Warn("it names its own leads, so --leads was not used.");
        }
        else if (given is not null)
        {
            named = (places ?? throw file.Fault(
                    $"it has {all.Count} channels ({Labels(channels)}), and --leads names {given.Count}."))
                .Zip(given, (index, name) => new Named(index, name))
                .Where(one => one.Name != ReadOptions.LeftOut).ToList();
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

        return named.ConvertAll(one => new EcgChannel(one.Index, one.Name, MicrovoltsIn(file, channels[one.Index])));
    }

    public static InvalidDataException NoneFound(EcgFile file, IReadOnlyList<FileChannel> channels) => file.Fault(
        $"it holds no ECG: its channels are {Labels(channels)}. If one is an ECG, name them with --leads, "
        + $"as in --leads II,{ReadOptions.LeftOut}.");

    public static bool IsEcg(string label) => Leads.Parse(label) is not null || EcgLabel().IsMatch(label);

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

    private sealed record Named(int Index, string Name);
}
