using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Emulation;

/// <summary>
/// Where an emulated board's wires really go, whatever the binding was told. A null pin is tied to its idle level.
/// </summary>
internal sealed record BoardWiring
{
    public int? Start { get; init; } = 22;

    public int DataReady { get; init; } = 23;

    public int? Reset { get; init; } = 24;

    public int? PowerDown { get; init; } = 25;

    /// <summary>The leads on channels 1 to 8. I and II have RA on their negative input, the others the WCT.</summary>
    public IReadOnlyList<Lead> Channels { get; init; } =
        [Lead.V6, Lead.I, Lead.II, Lead.V2, Lead.V3, Lead.V4, Lead.V5, Lead.V1];

    /// <summary>A board that is wired as some valid settings say.</summary>
    internal static BoardWiring As(Ads1298Settings settings) => new()
    {
        Start = settings.StartPin,
        DataReady = settings.DataReadyPin,
        Reset = settings.ResetPin,
        PowerDown = settings.PowerDownPin,
        Channels = [.. settings.ChannelOrder.Split(',').Select(name => Leads.Parse(name.Trim())!.Value)],
    };
}
