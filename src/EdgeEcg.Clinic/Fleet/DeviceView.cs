using System.Text.Json;
using EdgeEcg.Clinic.Alerts;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Records;
using EdgeEcg.Formats.Status;

namespace EdgeEcg.Clinic.Fleet;

/// <summary>A device as pages describe it.</summary>
/// <param name="Device">With its site, and at least its present wear period with that patient.</param>
internal sealed record DeviceView(Device Device, DateTime Now)
{
    // A status takes seconds to arrive. Much more, and records may land on the wrong side of a change of wearer.
    private static readonly TimeSpan ClockTolerance = TimeSpan.FromMinutes(2);

    public DeviceStatus? Status { get; } =
        Device.StatusJson is { } json ? JsonSerializer.Deserialize(json, StatusJson.Default.DeviceStatus) : null;

    public WearPeriod? Wear => Device.WearPeriods.Find(period => period.Covers(Now));

    /// <summary>The gravest thing to say of it, and the class of its tag. Only a fresh, clean status is good.</summary>
    public (string Word, string Tone) State
    {
        get
        {
            var inUse = Wear is not null || (Device.Profile == "home" && Device.WearPeriods.Count == 0);
            var trouble = DeviceWatch.Troubles(Device, Device.Site, Wear?.StartsAt, Now).FirstOrDefault();
            return (Device, Status) switch
            {
                ({ RevokedAt: not null }, _) => ("Revoked", Wear is null ? "" : "urgent"),
                ({ TokenSha256: null }, _) => ("Not enrolled", Wear is null ? "" : "urgent"),
                _ when inUse && trouble != default => (AlertDesk.Word(trouble), "urgent"),
                (_, null) => ("No status yet", inUse ? "warning" : ""),
                _ when Now - Device.StatusAt >= TimeSpan.FromMinutes(Device.Site.SilentMinutes) =>
                    inUse ? ("Not heard yet", "warning") : ("Not in use", ""),
                (_, { WaitingUrgent: > 0 }) => ("Urgent record waits", "urgent"),
                (_, { Faults.Count: > 0 } or { NotKept: > 0 }) => ("Fault", "warning"),
                ({ FlatSince: not null }, _) => ("Battery low", "warning"),
                (_, { LooseElectrodes.Count: > 0 }) when inUse => ("Lead off", "warning"),
                ({ UnreadableSince: not null }, _) when inUse => ("Unreadable now", "warning"),
                _ => ("Reporting", "good"),
            };
        }
    }

    public string Heard => Device.StatusAt is { } at ? $"{Phrases.Wait(Now - at)} ago" : "never";

    public string Battery => Status?.BatteryPercent is { } percent
        ? $"{percent} %{(Status.Charging == true ? ", charging" : "")}"
        : "–";

    public string Leads => Status switch
    {
        null => "–",
        { LooseElectrodes: [_, ..] loose } => $"{string.Join(", ", loose)} off",
        { UnreadableSeconds: > 0 } => "unreadable",
        _ => "none off",
    };

    public string Backlog => Status switch
    {
        null => "–",
        { WaitingUrgent: > 0 } => $"{Status.Waiting} ({Status.WaitingUrgent} urgent)",
        _ => $"{Status.Waiting}",
    };

    /// <summary>Null while its clock is near enough.</summary>
    public string? ClockError =>
        Status?.SentAt.UtcDateTime - Device.StatusAt is { } error && error.Duration() > ClockTolerance
            ? $"{Phrases.Wait(error.Duration())} {(error > TimeSpan.Zero ? "ahead" : "behind")}"
            : null;
}
