using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Live;
using EdgeEcg.Formats.Flagged;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Alerts;

/// <summary>The alerts that wait for a person.</summary>
internal sealed class AlertDesk(ClinicDb db, AuditTrail audit, Caller caller, IChangeSignal changes, TimeProvider clock)
{
    /// <summary>Counting stops here, since every page asks.</summary>
    public const int MostCounted = 100;

    public IQueryable<Alert> Waiting =>
        db.Alerts.Where(alert => alert.AcknowledgedAt == null && alert.ResolvedAt == null);

    public static string Word(AlertKind kind) => kind switch
    {
        AlertKind.UrgentRecord => "Urgent record",
        AlertKind.Silent => "Device silent",
        AlertKind.Unreadable => "ECG unreadable",
        AlertKind.RecordsStuck => "Records stuck",
        _ => "Battery nearly flat",
    };

    /// <summary>Only someone who can look at the ECG may silence an urgent record.</summary>
    public bool MayAcknowledge(Alert alert) => alert.Kind != AlertKind.UrgentRecord || caller.May(Policies.Clinical);

    /// <summary>Ends its escalation. The first to acknowledge it stays on record.</summary>
    public async Task AcknowledgeAsync(Alert alert)
    {
        var (now, staffId) = (clock.UtcNow(), caller.StaffId);
        await using var transaction = await db.Database.BeginTransactionAsync();
        var first = await db.Alerts.Where(one => one.Id == alert.Id && one.AcknowledgedAt == null).ExecuteUpdateAsync(
            set => set.SetProperty(one => one.AcknowledgedAt, now).SetProperty(one => one.AcknowledgedById, staffId)
                .SetProperty(one => one.NotifyAt, (DateTime?)null));
        if (first == 1)
        {
            await audit.WriteAsync(AuditKind.Change, $"acknowledged an alert: {Word(alert.Kind)}", alert);
        }

        await transaction.CommitAsync();
        changes.Publish(Topics.Alerts, alert.SiteId);
    }

    /// <summary>
    /// For one who has signed the record. A worsening that came after it shares its alert, which then goes on until
    /// that is signed. Call it outside any transaction.
    /// </summary>
    public async Task AcknowledgeAsync(StoredRecord record)
    {
        var sharing = db.Records.Where(other => other.DeviceId == record.DeviceId && other.Urgency == Urgency.Urgent
            && other.Kind == record.Kind
            && (other.Id == record.Id || (other.EpisodeId != null && other.EpisodeId == record.EpisodeId)));
        if (record.Urgency != Urgency.Urgent
            || await sharing.AnyAsync(other => other.Sequence > record.Sequence && other.SignedAt == null))
        {
            return;
        }

        var alerts = Waiting.AsNoTracking().Where(alert => sharing.Any(other => other.Id == alert.RecordId));
        foreach (var alert in await alerts.ToListAsync())
        {
            await AcknowledgeAsync(alert);
        }
    }
}
