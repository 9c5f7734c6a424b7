using System.Text.Json;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Jobs;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Notifying;

/// <summary>Tells one recipient of one round, unless it is acknowledged or the next round has begun.</summary>
internal sealed class NoticeJob(ClinicDb db, Courier courier) : IJobHandler
{
    public const string Name = "notice";

    public string Kind => Name;

    /// <summary>One recipient that hangs must not hold up the others.</summary>
    public int AtOnce => 16;

    public TimeSpan Lease => 2 * Courier.Patience;

    public static void Add(JobQueue jobs, Recipient recipient, int round, AlertKind kind, Guid[] alertIds) => jobs.Add(
        Name,
        JsonSerializer.Serialize(new Order(Guid.NewGuid(), recipient.Id, round, alertIds)),
        urgent: kind == AlertKind.UrgentRecord);

    public async Task RunAsync(string payload, CancellationToken cancellation)
    {
        var (id, recipientId, round, alertIds) = JsonSerializer.Deserialize<Order>(payload)!;
        var recipient = await db.Set<Recipient>().AsNoTracking().Include(one => one.Site)
            .SingleOrDefaultAsync(one => one.Id == recipientId, cancellation);
        var alerts = await db.Alerts.AsNoTracking()
            .Where(alert => alertIds.Contains(alert.Id) && alert.NotifyAt != null && alert.EscalationStep == round)
            .ToListAsync(cancellation);
        if (recipient is not null && alerts.Count > 0)
        {
            await courier.DeliverAsync(recipient, id, round, alerts, cancellation);
        }
    }

    private sealed record Order(Guid Id, Guid RecipientId, int Round, Guid[] AlertIds);
}
