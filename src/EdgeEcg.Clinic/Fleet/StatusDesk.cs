using System.Text.Json;
using EdgeEcg.Clinic.Alerts;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Patients;
using EdgeEcg.Formats.Status;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Fleet;

/// <summary>
/// Stores a device's status message, and answers with all that the clinic has for its present wearer.
/// </summary>
internal sealed class StatusDesk(ClinicDb db, Replies replies, StretchOrders stretches, TimeProvider clock)
{
    // Unreadable in messages this close is one spell, even if a restart or one good window reset the device's count.
    private static readonly TimeSpan Unbroken = TimeSpan.FromMinutes(15);

    private static readonly PerModel<Func<ClinicDb, Guid, DateTime, CancellationToken, Task<Wear?>>> WearAt = new(() =>
        EF.CompileAsyncQuery((ClinicDb db, Guid deviceId, DateTime time, CancellationToken _) => db.WearPeriods
            .Where(period => period.DeviceId == deviceId && period.StartsAt <= time
                && (period.EndsAt == null || period.EndsAt > time))
            .Select(period => new Wear(period.Id, period.PatientId, period.Patient.LimitsJson))
            .FirstOrDefault()));

    public async Task<StatusReply> AnswerAsync(KnownDevice device, DeviceStatus sent, CancellationToken cancellation)
    {
        var (status, now) = (sent.Tidy(), clock.UtcNow());
        await NoteAsync(device, status, now, cancellation);
        await stretches.NoteAsync(device.Id, status.Answers, cancellation);
        if (status.Episodes.Count + status.Summaries.Count > 0)
        {
            try
            {
                await KeepAccountsAsync(device, status, now, cancellation);
            }
            catch (DbUpdateException)
            {
                // A resend of this message got there first.
                db.ChangeTracker.Clear();
                await KeepAccountsAsync(device, status, now, cancellation);
            }
        }

        var wear = await WearAt[db](db, device.Id, now, cancellation);
        return new StatusReply
        {
            WearId = wear?.Id.ToString("N"),
            Limits = PatientRegister.Limits(wear?.LimitsJson),
            Requests = await stretches.OpenAsync(device.Id, wear?.PatientId, cancellation),
            Messages = await replies.DeliverAsync(device.Id, wear?.PatientId, status.Profile == "clinic", cancellation),
            ServerTime = clock.GetUtcNow(),
        };
    }

    private Task<int> NoteAsync(KnownDevice device, DeviceStatus status, DateTime now, CancellationToken cancellation)
    {
        var json = JsonSerializer.Serialize(
            status with { Episodes = [], Summaries = [], Answers = [] }, StatusJson.Default.DeviceStatus);
        DateTime? unreadableSince = status.UnreadableSeconds > 0 ? now.AddSeconds(-status.UnreadableSeconds) : null;
        var lately = now - Unbroken;
        var flat = status is { BatteryPercent: <= DeviceWatch.NearlyFlatPercent, Charging: not true };
        var stuck = status.WaitingUrgent > 0
            || status.Faults.Any(fault => fault.Code is DeviceFault.DiskFailing or DeviceFault.RecordsRefused);
        return db.Devices.Where(one => one.Id == device.Id).ExecuteUpdateAsync(
            set => set.SetProperty(one => one.StatusAt, now)
                .SetProperty(one => one.StatusJson, json)
                .SetProperty(one => one.Profile, status.Profile)
                .SetProperty(
                    one => one.UnreadableSince,
                    one => one.StatusAt > lately && one.UnreadableSince < unreadableSince
                        ? one.UnreadableSince
                        : unreadableSince)
                .SetProperty(one => one.FlatSince, one => flat ? one.FlatSince ?? now : null)
                .SetProperty(one => one.StuckSince, one => stuck ? one.StuckSince ?? now : null),
            cancellation);
    }

    private async Task KeepAccountsAsync(
        KnownDevice device, DeviceStatus status, DateTime now, CancellationToken cancellation)
    {
        var periods = await db.WearPeriods.AsNoTracking().Where(period => period.DeviceId == device.Id)
            .ToListAsync(cancellation);
        var ids = status.Episodes.Select(episode => episode.Id).Concat(status.Summaries.Select(day => day.Id)).ToList();
        var knownEpisodes = status.Episodes.Count == 0 ? [] : await db.Episodes
            .Where(one => one.DeviceId == device.Id && ids.Contains(one.Id)).Select(one => one.Id)
            .ToListAsync(cancellation);
        var knownDays = status.Summaries.Count == 0 ? [] : await db.Days
            .Where(one => one.DeviceId == device.Id && ids.Contains(one.Id)).Select(one => one.Id)
            .ToListAsync(cancellation);
        db.AddRange(status.Episodes.ExceptBy(knownEpisodes, episode => episode.Id).Select(episode => new StoredEpisode
        {
            DeviceId = device.Id,
            Id = episode.Id,
            SiteId = device.SiteId,
            PatientId = IsUnsure(episode.TimeUnsure, episode.Start) ? null : WearerAt(episode.Start.UtcDateTime),
            WearerUnsure = IsUnsure(episode.TimeUnsure, episode.Start),
            Kind = episode.Kind,
            StartsAt = episode.Start.UtcDateTime,
            Seconds = episode.Seconds,
            Urgent = episode.Urgent,
            Sent = episode.Sent,
            Reason = episode.Reason,
            SlowestBpm = episode.SlowestBpm,
            FastestBpm = episode.FastestBpm,
            StMicrovolts = episode.StMicrovolts,
        }));
        foreach (var day in status.Summaries.ExceptBy(knownDays, day => day.Id))
        {
            var middle = day.Start.UtcDateTime.AddSeconds(day.Seconds / 2);
            db.Add(new StoredDay
            {
                DeviceId = device.Id,
                Id = day.Id,
                SiteId = device.SiteId,
                PatientId = IsUnsure(day.TimeUnsure, day.Start) ? null : WearerAt(middle),
                WearerUnsure = IsUnsure(day.TimeUnsure, day.Start),
                StartsAt = day.Start.UtcDateTime,
                MiddleAt = middle,
                SummaryJson = JsonSerializer.Serialize(day, StatusJson.Default.DailySummary),
            });
        }

        await db.SaveChangesAsync(cancellation);

        Guid? WearerAt(DateTime time) => periods.Find(period => period.Covers(time))?.PatientId;

        // A board's clock stands still while it is off, so the true time lies between its guess and now.
        bool IsUnsure(bool timeUnsure, DateTimeOffset guess) => timeUnsure && !periods.TrueForAll(period =>
            period.PatientId == WearerAt(guess.UtcDateTime) || period.StartsAt > now
            || period.EndsAt <= guess.UtcDateTime);
    }

    private sealed record Wear(Guid Id, Guid PatientId, string? LimitsJson);
}
