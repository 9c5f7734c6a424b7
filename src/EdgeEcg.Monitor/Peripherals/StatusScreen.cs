using EdgeEcg.Devices.Peripherals;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Peripherals;

/// <summary>Puts the device's state into a few words. It never says that a heart is healthy.</summary>
internal sealed class StatusScreen(Switchboard board, Notices notices, TextDisplay display) : IPeripheral
{
    private const int MostNamedElectrodes = 4;

    private static readonly TimeSpan Moment = TimeSpan.FromSeconds(1);

    // Only a write shows that the panel is still there.
    private static readonly TimeSpan Refresh = TimeSpan.FromSeconds(30);

    private (string, string, string) _showing;
    private long _shownAt;

    public static (string Headline, string First, string Second) Text(Notice notice, DeviceCondition now) =>
        notice switch
        {
            Notice.Urgent when ChargingGuard.IsDanger(now) =>
                ("GET HELP", "Seek emergency care", "UNPLUG THE CHARGER"),
            Notice.Urgent => ("GET HELP", "Seek emergency care", "now. Do not drive."),
            Notice.Unplug => ("UNPLUG!", "Risk of shock. Never", "charge while wearing."),
            Notice.Noted => ("NOTED", "Symptom recorded", Supplies(now)),
            _ when now.PairingCode is { Length: 8 } code =>
                ($"{code[..4]} {code[4..]}", "Pairing code", Supplies(now)),
            _ => (Headline(now), Advice(now), Supplies(now)),
        };

    public TimeSpan Poll()
    {
        var notice = notices.Shown;
        var text = Text(notice, board.Condition);
        if (text != _showing || board.Time.GetElapsedTime(_shownAt) >= Refresh)
        {
            display.Show(text.Headline, text.First, text.Second);
            (_showing, _shownAt) = (text, board.Time.GetTimestamp());
        }

        return notice == Notice.Noted ? Moment : Refresh;
    }

    private static string Headline(DeviceCondition now) => now switch
    {
        { Worn: false, Charging: true } => "CHARGING",
        { Worn: true, HeartRateBpm: { } rate } => $"{rate:0} bpm",
        _ => "NO ECG",
    };

    private static string Advice(DeviceCondition now) => now switch
    {
        { Worn: false, Charging: true } => "Do not wear it now",
        _ when now.Faults.ContainsKey(BatteryWatch.LowCode) => "Take off and charge",
        { Loose: not Electrodes.None } when now.Worn || now.Touched => Loose(now.Loose),
        { Faults.IsEmpty: false } => now.Faults.Keys.Min(StringComparer.Ordinal)!,
        { Worn: false } => "Attach the electrodes",
        { UnreadableSeconds: > 0 } => "Poor signal",
        _ => "Recording",
    };

    private static string Loose(Electrodes loose) =>
        Enum.GetValues<Electrodes>().Where(one => (loose & one) != Electrodes.None).ToList() is var names
        && names.Count <= MostNamedElectrodes
            ? $"Loose: {string.Join(' ', names)}"
            : $"{names.Count} electrodes loose";

    private static string Supplies(DeviceCondition now)
    {
        var link = now.Link switch
        {
            LinkState.None => "No clinic",
            LinkState.Connecting => "Connecting",
            LinkState.Online => "Online",
            LinkState.Offline => "Offline",
            _ => "Link fault",
        };
        return now.BatteryPercent is { } percent ? $"Batt {percent}%  {link}" : link;
    }
}
