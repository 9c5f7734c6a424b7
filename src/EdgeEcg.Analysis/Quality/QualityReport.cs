using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Quality;

/// <summary>How far a window can be trusted.</summary>
/// <param name="Usable">The fitted channels that are good enough to measure and classify.</param>
/// <param name="Readable">False when no verdict can rest on this window. See <see cref="MayBeNormal"/> too.</param>
/// <param name="Retake">True when the window is not fit to be a diagnostic 12-lead ECG.</param>
/// <param name="Advice">What is wrong and what to do about it, in words for a health worker.</param>
public sealed record QualityReport(ChannelSet Usable, bool Readable, bool Retake, IReadOnlyList<string> Advice)
{
    /// <summary>The faults of each of a frame's eight channels. One that is not fitted has none.</summary>
    public IReadOnlyList<LeadFaults> Faults { get; init; } = new LeadFaults[Frame.Channels];

    public LimbSwap Swap { get; init; }

    /// <summary>
    /// The channels that a swap falsifies. They are in <see cref="Usable"/> only when no other is, for the rhythm.
    /// </summary>
    public ChannelSet Misplaced => Swap == LimbSwap.None ? ChannelSet.None : ChannelSet.Limbs;

    /// <summary>
    /// The evidence for ventricular fibrillation or flutter, or null. With it the window is readable, and its beats
    /// cannot be trusted.
    /// </summary>
    internal string? FibrillationReason { get; init; }

    /// <summary>
    /// The channels that were connected and clean throughout, so that a beat would have shown. A pause or asystole may
    /// be called only when there is one: otherwise the lack of beats may be a technical fault.
    /// </summary>
    internal ChannelSet Quiet { get; init; }

    /// <summary>Whether some usable lead is free of motion, which adds beats and hides P waves.</summary>
    internal bool HasStillLead => AnyWithout(Usable, LeadFaults.Motion);

    /// <summary>False when the verdict may be abnormal or unreadable but never normal, as with swapped arms.</summary>
    internal bool MayBeNormal { get; init; } = Readable;

    internal bool AnyWithout(ChannelSet channels, LeadFaults faults)
    {
        foreach (var channel in channels)
        {
            if ((Faults[channel] & faults) == default)
            {
                return true;
            }
        }

        return false;
    }
}
