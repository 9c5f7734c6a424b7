using System.Text.Json;
using EdgeEcg.Clinic.Alerts;
using EdgeEcg.Clinic.Data;

namespace EdgeEcg.Clinic.Notifying;

/// <summary>All that a message says. There is no patient in it, no finding, and no device's name.</summary>
/// <param name="Id">The same in each try of one message, so that a receiver can drop a repeat.</param>
/// <param name="Kind">Null for a test.</param>
/// <param name="Round">From 1.</param>
internal sealed record Notice(
    Guid Id, AlertKind? Kind, Site Site, int Round, IReadOnlyList<Notice.Item> Alerts, Uri Link)
{
    public bool IsUrgent => Kind == AlertKind.UrgentRecord;

    public string Subject => Kind is not { } kind ? $"EdgeEcg test message for {Site.Name}"
        : $"{(Round > 1 ? "Still unacknowledged: " : "")}{AlertDesk.Word(kind)} at {Site.Name}"
            + (Alerts.Count > 1 ? $" ({Alerts.Count} devices)" : "");

    public string Text => Kind is null ? $"{Subject}. Alerts will arrive in the same way.\n{Link}\n"
        : $"{Subject}, since {Alerts.Min(alert => alert.RaisedAt):yyyy-MM-dd HH:mm} UTC.\n"
            + $"This is notice {Round}. It is repeated until someone acknowledges the alert:\n{Link}\n";

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(
        new
        {
            Type = Kind is null ? "test" : "alert",
            Kind,
            Urgent = IsUrgent,
            Site = new { Site.Id, Site.Name },
            Round,
            Alerts,
            Link,
            Text,
        },
        RecordSummary.Json);

    internal sealed record Item(Guid Id, Guid DeviceId, DateTime RaisedAt);
}
