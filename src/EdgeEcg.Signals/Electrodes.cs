namespace EdgeEcg.Signals;

/// <summary>The nine sensing electrodes of a 12-lead ECG. The driven right leg senses nothing.</summary>
[Flags]
public enum Electrodes
{
    None = 0,
    LA = 1 << 0,
    LL = 1 << 1,
    V1 = 1 << 2,
    V2 = 1 << 3,
    V3 = 1 << 4,
    V4 = 1 << 5,
    V5 = 1 << 6,
    V6 = 1 << 7,
    RA = 1 << 8,
}

/// <summary>Which channels depend on which electrodes. Bit n of <see cref="Electrodes"/> is channel n's own.</summary>
internal static class ElectrodeWiring
{
    /// <summary>The electrode on a channel's positive input.</summary>
    public static Electrodes PositiveOf(int channel) => (Electrodes)(1 << channel);

    /// <summary>
    /// The channels that mean nothing while these electrodes are off. RA is the negative input of I and II, and
    /// each limb electrode is part of Wilson's central terminal, which every chest lead is measured against.
    /// </summary>
    public static ChannelSet SpoiledChannels(this Electrodes off)
    {
        var own = new ChannelSet((byte)((int)off & 0xFF));
        if ((off & Electrodes.RA) != 0)
        {
            return ChannelSet.All;
        }

        return (own & ChannelSet.Limbs).IsEmpty ? own : own | ChannelSet.Chest;
    }
}
