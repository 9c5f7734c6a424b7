using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Live;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Notifying;

/// <summary>Who is told of each site's alerts, and how often.</summary>
internal sealed class RecipientRegister(ClinicDb db, Courier courier, AuditTrail audit, IChangeSignal changes)
{
    private const int MostAtASite = 30;

    public Task<List<Recipient>> ListAsync() => db.Set<Recipient>().Include(one => one.Site)
        .OrderBy(one => one.Tier).ThenBy(one => one.Address).ToListAsync();

    public async Task<EscalationTimes> TimesAsync(Site site) =>
        await db.Set<EscalationTimes>().SingleOrDefaultAsync(times => times.SiteId == site.Id)
        ?? new EscalationTimes { SiteId = site.Id };

    public async Task<Recipient> AddAsync(Site site, string? address, int tier = 1, bool urgentOnly = false)
    {
        address = address?.Trim() ?? "";
        var isWebhook = address.Contains("://", StringComparison.Ordinal);
        var known = await db.Set<Recipient>().Where(one => one.SiteId == site.Id).Select(one => one.Address)
            .ToListAsync();
        var fault =
            address.Length > Recipient.LongestAddress ? $"An address may have {Recipient.LongestAddress} characters."
            : isWebhook && !IsWebhookUrl(address) ? "A webhook needs an https URL, without a name or password."
            : !isWebhook && !MailSender.IsAddress(address) ? "Give one e-mail address, without a name, or one URL."
            : tier is < 1 or > Recipient.LastTier ? $"The tier must be 1 to {Recipient.LastTier}."
            : known.Contains(address) ? "The site has that recipient already."
            : known.Count >= MostAtASite ? $"A site may have {MostAtASite} recipients."
            : null;
        var recipient = fault is not null ? throw ClinicException.WrongUsage(fault) : new Recipient
        {
            SiteId = site.Id,
            Address = address,
            Secret = isWebhook ? WebhookSender.NewSecret() : null,
            Tier = tier,
            UrgentOnly = urgentOnly,
        };
        db.Add(recipient);
        await audit.WriteAsync(AuditKind.Change, $"had alerts sent to {recipient.Label}", recipient);
        changes.Publish(Topics.Alerts, site.Id);
        return recipient;
    }

    public Task RemoveAsync(Recipient recipient)
    {
        db.Remove(recipient);
        return audit.WriteAsync(AuditKind.Change, $"stopped alerts to {recipient.Label}", recipient);
    }

    /// <exception cref="ClinicException">It did not arrive.</exception>
    public async Task TestAsync(Recipient recipient, CancellationToken cancellation)
    {
        await audit.WriteAsync(AuditKind.Change, $"sent a test message to {recipient.Label}", recipient);
        try
        {
            await courier.DeliverAsync(recipient, Guid.NewGuid(), 1, [], cancellation);
        }
        finally
        {
            await db.Entry(recipient).ReloadAsync(CancellationToken.None);
        }
    }

    public async Task SetTimesAsync(Site site, int urgentMinutes, int otherMinutes)
    {
        if (new[] { urgentMinutes, otherMinutes }.Any(minutes => minutes is < 1 or > EscalationTimes.MostMinutes))
        {
            throw ClinicException.WrongUsage($"Each time must be 1 to {EscalationTimes.MostMinutes} minutes.");
        }

        var times = await TimesAsync(site);
        (times.UrgentMinutes, times.OtherMinutes) = (urgentMinutes, otherMinutes);
        if (db.Entry(times).State == EntityState.Detached)
        {
            db.Add(times);
        }

        await audit.WriteAsync(
            AuditKind.Change, $"had urgent alerts repeat after {urgentMinutes} min, others after {otherMinutes}", site);
    }

    private static bool IsWebhookUrl(string text) => !text.Any(c => char.IsControl(c) || char.IsWhiteSpace(c))
        && Uri.TryCreate(text, UriKind.Absolute, out var url)
        && url is { UserInfo: "" } and ({ Scheme: "https" } or { Scheme: "http", IsLoopback: true });
}
