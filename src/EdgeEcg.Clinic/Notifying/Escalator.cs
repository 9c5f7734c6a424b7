using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Hosting;
using EdgeEcg.Clinic.Jobs;
using EdgeEcg.Clinic.Live;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace EdgeEcg.Clinic.Notifying;

/// <summary>
/// Turns each alert that is due into a round of notices. The round is counted and its jobs are added in one
/// transaction, so of all the replicas that find it, one starts it, and a crash loses none.
/// </summary>
internal sealed partial class Escalator(
    IServiceScopeFactory scopes, IChangeSignal changes, TimeProvider clock, ILogger<Escalator> log) : Chore
{
    private const int MostAtOnce = 200;
    private static readonly TimeSpan Poll = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan Calm = TimeSpan.FromMilliseconds(250);

    /// <summary>Starts the rounds that are due.</summary>
    public async Task SweepAsync(CancellationToken stop)
    {
        for (var more = true; more;)
        {
            await using var scope = scopes.CreateAsyncScope();
            var (db, now) = (scope.ServiceProvider.GetRequiredService<ClinicDb>(), clock.UtcNow());

            // An alert that nobody would hear of stays due, for the first recipient that is added.
            var due = await db.Alerts.AsNoTracking()
                .Where(alert => alert.NotifyAt <= now && db.Set<Recipient>().Any(
                    one => one.SiteId == alert.SiteId && (!one.UrgentOnly || alert.Kind == AlertKind.UrgentRecord)))
                .OrderBy(alert => alert.Kind).ThenBy(alert => alert.NotifyAt).Take(MostAtOnce).ToListAsync(stop);

            // When a district's network fails, its silent devices share one message.
            foreach (var alike in due.GroupBy(one => (one.SiteId, one.Kind, one.EscalationStep, one.RecordId)))
            {
                await StartRoundAsync(db, scope.ServiceProvider.GetRequiredService<JobQueue>(), [.. alike], stop);
            }

            more = due.Count == MostAtOnce;
        }
    }

    protected override async Task RunAsync(CancellationToken stop)
    {
        using var listener = changes.Listen(Topics.Alerts, null);
        while (true)
        {
            try
            {
                await SweepAsync(stop);
            }
            catch (Exception fault) when (!stop.IsCancellationRequested)
            {
                LogFailed(log, fault.GetBaseException().Message);
            }

            await Task.Delay(Calm, stop);
            await listener.WaitAsync(Poll, stop);
        }
    }

    private async Task StartRoundAsync(ClinicDb db, JobQueue jobs, Alert[] alike, CancellationToken stop)
    {
        var (siteId, kind, round) = (alike[0].SiteId, alike[0].Kind, alike[0].EscalationStep + 1);
        var urgent = kind == AlertKind.UrgentRecord;
        var recipients = await db.Set<Recipient>().AsNoTracking()
            .Where(one => one.SiteId == siteId && (urgent || !one.UrgentOnly)).ToListAsync(stop);
        var times = await db.Set<EscalationTimes>().AsNoTracking().SingleOrDefaultAsync(t => t.SiteId == siteId, stop)
            ?? new EscalationTimes { SiteId = siteId };
        var next = clock.UtcNow().AddMinutes(urgent ? times.UrgentMinutes : times.OtherMinutes);

        await using var transaction = await db.Database.BeginTransactionAsync(stop);
        List<Guid> taken = [];

        // Every replica locks in the same order, so that none waits for one that waits for it.
        foreach (var id in alike.Select(alert => alert.Id).Order())
        {
            var mine = await db.Alerts
                .Where(one => one.Id == id && one.EscalationStep == round - 1 && one.NotifyAt != null)
                .ExecuteUpdateAsync(
                    set => set.SetProperty(one => one.EscalationStep, round).SetProperty(one => one.NotifyAt, next),
                    stop);
            if (mine == 1)
            {
                taken.Add(id);
            }
        }

        if (taken.Count > 0)
        {
            var tiers = recipients.GroupBy(one => one.Tier).OrderBy(tier => tier.Key).Take(round);
            foreach (var recipient in tiers.SelectMany(tier => tier))
            {
                NoticeJob.Add(jobs, recipient, round, kind, [.. taken]);
            }

            await db.SaveChangesAsync(stop);
            await transaction.CommitAsync(stop);
            changes.Publish(Topics.Jobs, siteId);
        }
    }

    [LoggerMessage(LogLevel.Warning, "A check for alerts to send failed, and will be repeated. {Cause}")]
    private static partial void LogFailed(ILogger log, string cause);
}
