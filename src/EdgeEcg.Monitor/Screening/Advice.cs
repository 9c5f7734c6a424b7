using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Screening;

/// <summary>One thing that is wrong with the leads, in a form that the page can put into any language.</summary>
/// <param name="Code">Its text is "advice." and this.</param>
/// <param name="At">The electrodes that it points to. None when it may be any of them.</param>
internal sealed record Advice(string Code, IReadOnlyList<string> At)
{
    private const string NoHeartbeat = "no-heartbeat";
    private const string Faint = "faint";
    private const string FewLeads = "few-leads";

    // A channel is named once, for its first fault here.
    private static readonly LeadFaults[] FaultsInOrder =
    [
        LeadFaults.Off, LeadFaults.Missing, LeadFaults.Flat, LeadFaults.Clipped, LeadFaults.Motion, LeadFaults.NoEcg,
        LeadFaults.Muscle, LeadFaults.Mains, LeadFaults.Drift,
    ];

    public static Advice AnalysisFailed { get; } = new("analysis-failed", []);

    public static IEnumerable<string> Codes =>
    [
        NoHeartbeat, Faint, FewLeads, AnalysisFailed.Code,
        .. Enum.GetValues<LeadFaults>().Where(fault => fault != LeadFaults.None).Select(Words.Of),
        .. Enum.GetValues<LimbSwap>().Where(swap => swap != LimbSwap.None).Select(CodeOf),
    ];

    /// <summary>Whether the leads are as good as this device can give, which may be fewer than 12.</summary>
    public static bool IsFit(QualityReport quality, Montage montage) => montage == Montage.TwelveLead
        ? !quality.Retake
        : quality is { Readable: true, Swap: LimbSwap.None } && quality.Usable.Contains(montage.Fitted);

    /// <param name="off">What the front end reported, if that is known.</param>
    /// <param name="unfit">Whether a reason must be given, even if no lead shows a fault.</param>
    public static List<Advice> For(QualityReport quality, Montage montage, Electrodes off, bool unfit)
    {
        var advice = new List<Advice>();
        if (!quality.Readable)
        {
            advice.Add(new(NoHeartbeat, []));
        }

        if (quality.Swap != LimbSwap.None)
        {
            advice.Add(new(CodeOf(quality.Swap), []));
        }

        var untold = unfit ? montage.Fitted : ChannelSet.None;
        foreach (var fault in FaultsInOrder)
        {
            if (With(quality, fault) is var faulty && (faulty & untold) is { IsEmpty: false } channels)
            {
                untold -= channels;
                var suspects = fault switch
                {
                    LeadFaults.Off when off != Electrodes.None => off,
                    LeadFaults.Missing => Electrodes.None,
                    _ => Suspects(channels, montage),
                };
                advice.Add(new(Words.Of(fault), Names(suspects)));
            }
        }

        if (unfit && advice.Count == 0)
        {
            advice.Add(new(Faint, []));
        }

        return montage == Montage.TwelveLead ? advice : [.. advice, new(FewLeads, [])];
    }

    public static ChannelSet With(QualityReport quality, LeadFaults any) => Enumerable.Range(0, Frame.Channels)
        .Where(channel => (quality.Faults[channel] & any) != 0)
        .Aggregate(ChannelSet.None, (all, channel) => all | ChannelSet.Of(channel));

    public static string[] Names(Electrodes electrodes) =>
    [
        .. Enum.GetValues<Electrodes>().Where(one => (electrodes & one) != 0)
            .OrderBy(one => one != Electrodes.RA).Select(one => one.ToString()),
    ];

    private static string CodeOf(LimbSwap swap) => $"swap-{Words.Of(swap)}";

    /// <summary>I is LA − RA and II is LL − RA; a chest lead is taken against the mean of those three.</summary>
    private static Electrodes Suspects(ChannelSet channels, Montage montage)
    {
        if (!montage.Named.Contains(channels) || (channels == montage.Fitted && channels.Count > 1))
        {
            return Electrodes.None;
        }

        var limbs = channels & ChannelSet.Limbs;
        var own = !limbs.IsEmpty && channels.Contains(montage.Named & ChannelSet.Chest) ? limbs : channels;
        return limbs == ChannelSet.Limbs ? Electrodes.RA | (Electrodes)(own - limbs).Bits : (Electrodes)own.Bits;
    }
}
