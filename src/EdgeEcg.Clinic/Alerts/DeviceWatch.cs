using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Hosting;
using EdgeEcg.Clinic.Live;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace EdgeEcg.Clinic.Alerts;

/// <summary>
/// Raises an alert for each device in use that is silent, unreadable, nearly flat or unable to deliver for too long,
/// and resolves it when that ends. Every replica does so, and the alert's unique cause keeps them to one.
/// </summary>
internal sealed partial class DeviceWatch(
    IServiceScopeFactory scopes, IChangeSignal changes, TimeProvider clock, ILogger<DeviceWatch> log) : Chore
{
    public const int NearlyFlatPercent = 15;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(30);

    // After the clinic itself was down, every device looks silent until it has tried again.
    private static readonly TimeSpan Grace = TimeSpan.FromMinutes(10);

    private readonly SemaphoreSlim _turn = new(1);
    private DateTime _listeningSince = clock.UtcNow();

    /// <summary>
    /// What has been wrong for longer than the device's site allows, counted within the wearer's time.
    /// </summary>
    public static IEnumerable<AlertKind> Troubles(Device device, Site site, DateTime? wornSince, DateTime now)
    {
        (AlertKind Kind, DateTime? Since, DateTime? Until, int Minutes)[] spells =
        [
            (AlertKind.Silent, device.StatusAt ?? wornSince, now, site.SilentMinutes),
            (AlertKind.RecordsStuck, device.StuckSince, device.StatusAt, Site.FewestMinutes),
            (AlertKind.Unreadable, device.UnreadableSince, device.StatusAt, site.UnreadableMinutes),
            (AlertKind.FlatBattery, device.FlatSince, now, site.FlatMinutes),
        ];
        return spells.Where(spell => spell.Until - (wornSince > spell.Since ? wornSince : spell.Since)
            >= TimeSpan.FromMinutes(spell.Minutes)).Select(spell => spell.Kind);
    }

    public async Task SweepAsync(CancellationToken stop)
    {
        await _turn.WaitAsync(stop);
        try
        {
            await using var scope = scopes.CreateAsyncScope();
            await SweepAsync(scope.ServiceProvider.GetRequiredService<ClinicDb>(), clock.UtcNow(), stop);
        }
        finally
        {
            _turn.Release();
        }
    }

    public override void Dispose()
    {
        base.Dispose();
        _turn.Dispose();
    }

    protected override async Task RunAsync(CancellationToken stop)
    {
        while (true)
        {
            await Task.Delay(Interval, stop);
            try
            {
                await SweepAsync(stop);
            }
            catch (Exception fault) when (!stop.IsCancellationRequested)
            {
                // A save also fails when another replica raised an alert first. The next sweep raises the rest.
                _listeningSince = fault is DbUpdateException ? _listeningSince : clock.UtcNow();
                LogFailed(log, fault.GetBaseException().Message);
            }
        }
    }

    private async Task SweepAsync(ClinicDb db, DateTime now, CancellationToken stop)
    {
        // Read first: an alert that another replica raises meanwhile must not be taken for one that has ended.
        var open = await db.Alerts.Where(alert => alert.Kind > AlertKind.UrgentRecord && alert.ResolvedAt == null)
            .ToDictionaryAsync(alert => alert.Cause!, stop);
        var soonest = now.AddMinutes(-Site.FewestMinutes);
        var suspects = await db.Devices.AsNoTracking()
            .Where(one => one.StatusAt == null || one.StatusAt <= soonest || one.UnreadableSince <= soonest
                || one.FlatSince <= soonest || one.StuckSince <= soonest)
            .Select(device => new
            {
                Device = device,
                WornSince = device.WearPeriods
                    .Where(period => period.StartsAt <= now && (period.EndsAt == null || period.EndsAt > now))
                    .Max(period => (DateTime?)period.StartsAt),
            })
            // A clinic that keeps no patients still hears of a home monitor that stops.
            .Where(one => one.WornSince != null
                || (one.Device.Profile == "home" && one.Device.RevokedAt == null && !one.Device.WearPeriods.Any()))
            .ToListAsync(stop);
        var sites = await db.Sites.AsNoTracking().ToDictionaryAsync(site => site.Id, stop);
        foreach (var (device, wornSince) in suspects.Select(one => (one.Device, one.WornSince)))
        {
            foreach (var kind in Troubles(device, sites[device.SiteId], wornSince, now))
            {
                // A new wearer's trouble is news, even if the last one's was acknowledged.
                var cause = $"{device.Id:N}/{kind}/{wornSince?.Ticks}";
                if (!open.Remove(cause) && (kind != AlertKind.Silent || now - _listeningSince >= Grace))
                {
                    db.Add(new Alert
                    {
                        SiteId = device.SiteId,
                        Kind = kind,
                        DeviceId = device.Id,
                        Cause = cause,
                        RaisedAt = now,
                        NotifyAt = now,
                    });
                }
            }
        }

        foreach (var ended in open.Values)
        {
            (ended.ResolvedAt, ended.Cause, ended.NotifyAt) = (now, null, null);
        }

        if (await db.SaveChangesAsync(stop) > 0)
        {
            changes.Publish(Topics.Alerts, null);
        }
    }

    [LoggerMessage(LogLevel.Warning, "A check for silent devices failed, and will be repeated. {Cause}")]
    private static partial void LogFailed(ILogger log, string cause);
}
