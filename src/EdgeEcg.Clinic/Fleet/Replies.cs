using EdgeEcg.Clinic.Data;
using EdgeEcg.Formats.Status;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Fleet;

/// <summary>Readers' replies on their way to devices. None reaches a later wearer.</summary>
internal sealed class Replies(ClinicDb db, TimeProvider clock)
{
    private const int MostForAWearer = 20;

    // A screening device may have been offline for days.
    private const int MostForScreening = 200;

    private static readonly TimeSpan ShownFor = TimeSpan.FromDays(30);

    private static readonly PerModel<Func<ClinicDb, Guid, DateTime, int, IAsyncEnumerable<DeviceMessage>>> OfWearer =
        new(() => EF.CompileAsyncQuery((ClinicDb db, Guid wearerId, DateTime since, int most) => db.DeviceMessages
            .AsNoTracking()
            .Where(message => message.At > since && message.Record.PatientId == wearerId && !message.Record.IsScreening)
            .OrderByDescending(message => message.At).Take(most)));

    /// <summary>Replaces a record's reply once the context is saved. Blank text takes it back.</summary>
    public async Task SetAsync(StoredRecord record, string? text)
    {
        if (text?.Length > DeviceMessage.LongestText)
        {
            throw ClinicException.WrongUsage($"A reply may have {DeviceMessage.LongestText} characters.");
        }

        db.RemoveRange(await db.DeviceMessages.Where(message => message.RecordId == record.Id).ToListAsync());
        if (!string.IsNullOrWhiteSpace(text))
        {
            db.Add(new DeviceMessage
            {
                SiteId = record.SiteId,
                DeviceId = record.DeviceId,
                RecordId = record.Id,
                At = clock.UtcNow(),
                Text = text.Trim(),
            });
        }
    }

    /// <summary>What a device may show now, newest first.</summary>
    /// <param name="screening">Whether it is a health worker's, which shows each reply with its person.</param>
    public async Task<List<ClinicMessage>> DeliverAsync(
        Guid deviceId, Guid? wearerId, bool screening, CancellationToken cancellation)
    {
        var now = clock.UtcNow();
        var since = now - ShownFor;
        var most = screening ? MostForScreening : MostForAWearer;
        var messages = await (wearerId is { } wearer
            ? OfWearer[db](db, wearer, since, most)
            : OfUnworn(deviceId, screening, since, now).Take(most).AsAsyncEnumerable()).ToListAsync(cancellation);
        if (messages.Where(message => message.DeliveredAt is null).Select(m => m.Id).ToList() is [_, ..] fresh)
        {
            await db.DeviceMessages.Where(message => fresh.Contains(message.Id))
                .ExecuteUpdateAsync(set => set.SetProperty(message => message.DeliveredAt, now), cancellation);
        }

        return messages.ConvertAll(message => new ClinicMessage(
            message.Id.ToString("N"), message.At, message.Text, message.RecordId));
    }

    /// <summary>To its screening records, and to those of nobody unless it has had a wearer since.</summary>
    private IQueryable<DeviceMessage> OfUnworn(Guid deviceId, bool screening, DateTime since, DateTime now) =>
        db.DeviceMessages.AsNoTracking()
            .Where(message => message.At > since && message.DeviceId == deviceId && (message.Record.IsScreening
                ? screening
                : message.Record.PatientId == null && !db.WearPeriods.Any(period =>
                    period.DeviceId == deviceId && period.StartsAt <= now
                    && (message.Record.TimeUnsure || period.StartsAt > message.Record.RecordedAt))))
            .OrderByDescending(message => message.At);
}
