using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Standards;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Notifying;

/// <summary>Makes one try at one recipient, and keeps how it went for the administrator's page.</summary>
internal sealed class Courier(
    ClinicDb db, MailSender mail, WebhookSender webhooks, ClinicOptions options, ClinicMetrics metrics)
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private const int LongestFault = 300;

    /// <param name="recipient">With its site.</param>
    /// <exception cref="ClinicException">It did not arrive.</exception>
    public async Task DeliverAsync(
        Recipient recipient, Guid id, int round, IReadOnlyList<Alert> alerts, CancellationToken cancellation)
    {
        var address = options.PublicUrl ?? new Uri(await db.Facts.Where(fact => fact.Name == Fact.Address)
            .Select(fact => fact.Value).SingleOrDefaultAsync(cancellation) ?? ClinicOptions.DefaultUrl);
        var notice = new Notice(
            id,
            alerts is [var first, ..] ? first.Kind : null,
            recipient.Site,
            round,
            [.. alerts.Select(alert => new Notice.Item(alert.Id, alert.DeviceId, alert.RaisedAt))],
            new Uri(address, "/alerts"));
        var (fault, now) = (await TryAsync(recipient, notice, cancellation), options.Clock.UtcNow());
        metrics.Notified(recipient.IsWebhook ? "webhook" : "email", fault is null ? "sent" : "failed");
        await db.Set<Recipient>().Where(one => one.Id == recipient.Id).ExecuteUpdateAsync(
            set => set.SetProperty(one => one.Fault, fault)
                .SetProperty(one => one.ReachedAt, one => fault == null ? now : one.ReachedAt),
            CancellationToken.None);
        if (fault is not null)
        {
            throw new ClinicException($"{recipient.Label} was not reached. {fault}");
        }
    }

    private async Task<string?> TryAsync(Recipient recipient, Notice notice, CancellationToken cancellation)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        patience.CancelAfter(Patience);
        try
        {
            await (recipient.Secret is { } secret
                ? webhooks.SendAsync(recipient.Address, secret, notice, patience.Token)
                : mail.SendAsync(recipient.Address, notice, patience.Token));
            return null;
        }
        catch (Exception fault) when (!cancellation.IsCancellationRequested)
        {
            return patience.IsCancellationRequested
                ? $"It gave no answer within {Patience.TotalSeconds} s."
                : Names.Tidied(fault.GetBaseException().Message, LongestFault);
        }
    }
}
