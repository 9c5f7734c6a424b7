using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Quality;

/// <summary>Puts faults into words for a health worker, and names the electrode that they point to.</summary>
internal static class QualityAdvice
{
    public const string NoHeartbeat = "No heartbeat can be read: check the person first, then the electrodes.";

    public const string Faint = "The beats are faint against the noise: clean the skin and put on fresh electrodes.";

    // A lead is named once, for its first fault here. {0} is the leads, {1} their electrodes, and {2} "is" or "are".
    private static readonly (LeadFaults Fault, string Words)[] Remedies =
    [
        (LeadFaults.Off, "{1} {2} off: put on a fresh electrode and clip the wire to it."),
        (LeadFaults.Missing, "Samples are missing in {0}: check the cable and the recorder."),
        (LeadFaults.Flat, "{1} {2} not connected (a flat line in {0}): check the electrode and its wire."),
        (LeadFaults.Clipped, "{1} {2} making poor contact (the trace is cut off in {0}): put on a fresh electrode."),
        (LeadFaults.Motion, "{1} {2} loose or moving (swings in {0}): press the electrode down, and keep still."),
        (LeadFaults.NoEcg, "{1} {2} loose (no heartbeat shows in {0}): clean the skin and put on a fresh electrode."),
        (LeadFaults.Muscle, "{1} {2} picking up muscle noise (in {0}): help the person to lie warm and relaxed."),
        (LeadFaults.Mains, "{1} {2} picking up mains hum (in {0}): press down the right leg electrode (RL) too, "
            + "and move chargers and power cords away."),
        (LeadFaults.Drift, "{1} {2} drifting (in {0}): press the electrode down, and let the person breathe quietly."),
    ];

    public static string TooShort(int frames) =>
        $"The recording lasts only {Math.Floor(SampleClock.Seconds(frames) * 10) / 10:0.#} s: record for 10 s.";

    public static string NotFitted(Montage montage) => montage.Named.IsEmpty
        ? "The recording has no standard lead: it can show the rhythm, but is not a 12-lead ECG."
        : $"The recording lacks {Names(Montage.TwelveLead, ChannelSet.All - montage.Named)}: it is not a 12-lead ECG.";

    public static string For(LimbSwap swap) => swap switch
    {
        LimbSwap.Arms =>
            "The arm electrodes seem swapped: put RA on the right arm and LA on the left, and record again.",
        LimbSwap.ArmsOrDextrocardia => For(LimbSwap.Arms) + " If they were right, this may be dextrocardia, as the "
            + "chest leads fade towards V6: record again with the chest electrodes on the right side.",
        LimbSwap.RightArmLeftLeg =>
            "RA and LL seem swapped: put RA on the right arm and LL on the left leg, and record again.",
        LimbSwap.RightArmRightLeg =>
            "RA and RL seem swapped (II is almost flat): put RA on the right arm and RL on the right leg.",
        LimbSwap.LeftArmRightLeg =>
            "LA and RL seem swapped (III is almost flat): put LA on the left arm and RL on the right leg.",
        _ => throw new ArgumentOutOfRangeException(nameof(swap), swap, "Not a swap."),
    };

    /// <param name="off">What the front end reported.</param>
    /// <param name="sparesThree">Whether what disturbs I and II cancels in III, as when it comes from RA.</param>
    public static IEnumerable<string> For(FaultSurvey survey, Montage montage, Electrodes off, Func<bool> sparesThree)
    {
        var untold = montage.Fitted;
        foreach (var (fault, words) in Remedies)
        {
            var leads = survey.With(fault) & untold;
            if (leads.IsEmpty)
            {
                continue;
            }

            untold -= leads;
            var electrodes = fault == LeadFaults.Off
                ? Reported(off, montage)
                : Suspects(leads, montage, fault != LeadFaults.Flat && sparesThree());
            var everyLead = leads == montage.Fitted && leads.Count > 2;
            var subject = List(electrodes);
            yield return string.Format(
                null,
                words,
                everyLead ? "every lead" : Names(montage, leads),
                char.ToUpperInvariant(subject[0]) + subject[1..],
                electrodes.Count > 1 ? "are" : "is");
        }
    }

    private static List<string> Reported(Electrodes off, Montage montage) =>
    [
        .. Enum.GetValues<Electrodes>()
            .Where(one => (off & one) != 0 && !(one.SpoiledChannels() & montage.Fitted).IsEmpty)
            .Select(Name),
    ];

    /// <summary>I is LA − RA and II is LL − RA; a chest lead is taken against the mean of those three.</summary>
    private static List<string> Suspects(ChannelSet leads, Montage montage, bool sparesThree)
    {
        if (leads == montage.Fitted && leads.Count > 1 && !(sparesThree && montage.Named.Contains(ChannelSet.Limbs)))
        {
            return ["the cable or an electrode"];
        }

        var suspects = new List<string>();
        if (montage.Named.Contains(ChannelSet.Limbs) && (leads & ChannelSet.Limbs) is { IsEmpty: false } limbs)
        {
            suspects.Add(Name(limbs.Count == 2 ? Electrodes.RA : limbs.Contains(0) ? Electrodes.LA : Electrodes.LL));
            var chest = montage.Named & ChannelSet.Chest;
            leads -= chest.Count > 1 && leads.Contains(chest) ? limbs | chest : limbs;
        }

        foreach (var channel in leads)
        {
            var own = (montage.Named & ChannelSet.Chest).Contains(channel);
            suspects.Add(own ? montage.NameOf(channel) : $"an electrode of {montage.NameOf(channel)}");
        }

        return suspects;
    }

    private static string Name(Electrodes electrode) => electrode switch
    {
        Electrodes.RA => "the right arm electrode (RA)",
        Electrodes.LA => "the left arm electrode (LA)",
        Electrodes.LL => "the left leg electrode (LL)",
        _ => electrode.ToString(),
    };

    private static string Names(Montage montage, ChannelSet channels) =>
        List([.. Enumerable.Range(0, Frame.Channels).Where(channels.Contains).Select(montage.NameOf)]);

    private static string List(List<string> names) =>
        names.Count > 1 ? $"{string.Join(", ", names[..^1])} and {names[^1]}" : names[0];
}
