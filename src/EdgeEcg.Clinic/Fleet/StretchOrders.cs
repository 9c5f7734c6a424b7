using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Formats.Status;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Fleet;

/// <summary>Requests for a stretch of a device's ring. Each is for the time of its present wearer alone.</summary>
internal sealed class StretchOrders(ClinicDb db, AuditTrail audit, TimeProvider clock)
{
    public const int ShortestSeconds = 10;

    // An hour is twelve long records, which a device on a poor network has to send before its routine ones.
    private const int MostOpen = 10;

    private static readonly PerModel<Func<ClinicDb, Guid, Guid?, DateTime, IAsyncEnumerable<StretchOrder>>> Unanswered =
        new(() => EF.CompileAsyncQuery((ClinicDb db, Guid deviceId, Guid? wearerId, DateTime oldest) => db.StretchOrders
            .Where(order => order.DeviceId == deviceId && order.StartsAt > oldest && order.AnsweredAt == null
                && order.PatientId == wearerId)
            .OrderBy(order => order.AskedAt).AsNoTracking()));

    public async Task AskAsync(Device device, DateTime start, int seconds)
    {
        var now = clock.UtcNow();
        if (seconds is < ShortestSeconds or > StretchRequest.LongestSeconds)
        {
            throw ClinicException.WrongUsage(
                $"A stretch lasts {ShortestSeconds} to {StretchRequest.LongestSeconds} s.");
        }

        if (start < now - StretchOrder.Ring || start > now.AddSeconds(-seconds))
        {
            throw ClinicException.WrongUsage($"A stretch must lie in the last {StretchOrder.Ring.TotalHours} hours.");
        }

        var since = await db.WearPeriods.Where(period => period.DeviceId == device.Id && period.StartsAt <= now
            && (period.EndsAt == null || period.EndsAt > start)).ToListAsync();
        if (since.Exists(period => !period.Covers(start) || !period.Covers(now)))
        {
            throw new ClinicException("A stretch must lie in the time of the device's present wearer.");
        }

        var order = new StretchOrder
        {
            SiteId = device.SiteId,
            DeviceId = device.Id,
            PatientId = since.FirstOrDefault()?.PatientId,
            StartsAt = start,
            Seconds = seconds,
            AskedAt = now,
        };
        if ((await OpenAsync(device.Id, order.PatientId, CancellationToken.None)).Count >= MostOpen)
        {
            throw new ClinicException($"{MostOpen} requests wait for this device already.");
        }

        await audit.WriteAsync(AuditKind.Change, $"asked for {seconds} s of ECG from {start:u}", db.Add(order).Entity);
    }

    /// <summary>Those that the device has not answered, and that its ring may still hold.</summary>
    public async Task<List<StretchRequest>> OpenAsync(Guid deviceId, Guid? wearerId, CancellationToken cancellation)
    {
        var now = clock.UtcNow();
        var oldest = now - StretchOrder.Ring - TimeSpan.FromSeconds(StretchRequest.LongestSeconds);
        var open = await Unanswered[db](db, deviceId, wearerId, oldest).ToListAsync(cancellation);
        return open.ConvertAll(order => new StretchRequest(order.Id.ToString("N"), order.StartsAt, order.Seconds));
    }

    public async Task NoteAsync(Guid deviceId, IEnumerable<StretchAnswer> answers, CancellationToken cancellation)
    {
        var now = clock.UtcNow();
        foreach (var answer in answers)
        {
            if (Guid.TryParse(answer.RequestId, out var id))
            {
                await db.StretchOrders.Where(one => one.Id == id && one.DeviceId == deviceId && one.AnsweredAt == null)
                    .ExecuteUpdateAsync(
                        set => set.SetProperty(one => one.AnsweredAt, now)
                            .SetProperty(one => one.Records, answer.Records)
                            .SetProperty(one => one.Note, answer.Note),
                        cancellation);
            }
        }
    }
}
