namespace EdgeEcg.Monitor.Flagging.Home;

/// <summary>The <see cref="Home.Baseline"/> that the watches share and add to.</summary>
internal sealed class Wearer
{
    public Baseline Baseline { get; set; } = Baseline.Empty;

    public UsualBeat this[string key]
    {
        get => Baseline.Beats.GetValueOrDefault(key, UsualBeat.Unknown);
        set => Baseline = Baseline with { Beats = Baseline.Beats.SetItem(key, value) };
    }
}
