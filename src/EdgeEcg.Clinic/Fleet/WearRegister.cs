using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Jobs;
using EdgeEcg.Clinic.Live;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Fleet;

/// <summary>Who wore which device when. What a device sent follows its periods, also when they are corrected.</summary>
internal sealed class WearRegister(ClinicDb db, AuditTrail audit, JobQueue jobs, IChangeSignal changes) : IJobHandler
{
    private static readonly DateTime Earliest = new(2000, 1, 1, 0, 0, 0, DateTimeKind.Utc);
    private static readonly DateTime Latest = new(9000, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    // An upload that looked up its wearer just before a change is stored just after it, and needs a second pass.
    private static readonly TimeSpan SecondPass = TimeSpan.FromMinutes(1);

    public string Kind => "follow-wear";

    public async Task<WearPeriod> AssignAsync(Device device, ClinicPatient patient, DateTime start, DateTime? end)
    {
        if (patient.SiteId != device.SiteId)
        {
            throw new ClinicException("The patient and the device belong to different sites.");
        }

        var period = new WearPeriod
        {
            SiteId = device.SiteId,
            DeviceId = device.Id,
            PatientId = patient.Id,
            StartsAt = start,
        };
        await ChangeAsync(period, "assigned a device", async () =>
        {
            await SetTimesAsync(period, start, end);
            db.Add(period);
        });
        return period;
    }

    public Task CorrectAsync(WearPeriod period, DateTime start, DateTime? end) =>
        ChangeAsync(period, "changed a wear period", () => SetTimesAsync(period, start, end));

    /// <summary>For a period that never was. What it covered becomes unassigned.</summary>
    public Task RemoveAsync(WearPeriod period) =>
        ChangeAsync(period, "removed a wear period", () => Task.FromResult(db.Remove(period)));

    /// <summary>Says whose a record is whose time is unsure: one of the device's wearers, or nobody.</summary>
    public async Task PlaceAsync(StoredRecord record, Guid? patientId)
    {
        if (!record.TimeUnsure || record.IsScreening || (patientId is not null
            && !await db.WearPeriods.AnyAsync(one => one.DeviceId == record.DeviceId && one.PatientId == patientId)))
        {
            throw new ClinicException("Only a record of unsure time is placed by hand, on one who wore the device.");
        }

        record.PatientId = patientId;
        await audit.WriteAsync(AuditKind.Change, "placed a record by hand", record);
        changes.Publish(Topics.Records, record.SiteId);
    }

    public Task RunAsync(string payload, CancellationToken cancellation) => FollowAsync(Guid.Parse(payload));

    private async Task SetTimesAsync(WearPeriod period, DateTime start, DateTime? end)
    {
        var until = end ?? Latest;
        if (start < Earliest || until > Latest || until <= start)
        {
            throw ClinicException.WrongUsage($"A period must start after {Earliest.Year}, and end after it starts.");
        }

        if (await db.WearPeriods.AnyAsync(other => other.DeviceId == period.DeviceId && other.Id != period.Id
            && other.StartsAt < until && (other.EndsAt == null || other.EndsAt > start)))
        {
            throw new ClinicException("The device has another wear period in that time. End or correct it first.");
        }

        (period.StartsAt, period.EndsAt) = (start, end);
    }

    private async Task ChangeAsync(WearPeriod period, string action, Func<Task> change)
    {
        await using var transaction = await db.Database.BeginTransactionAsync();

        // Locks the device's row, so that two changes cannot both find the same time free.
        await db.Devices.Where(device => device.Id == period.DeviceId)
            .ExecuteUpdateAsync(set => set.SetProperty(device => device.AddedAt, device => device.AddedAt));
        await change();
        jobs.Add(Kind, period.DeviceId.ToString(), SecondPass);
        var end = period.EndsAt is { } set ? $"{set:u}" : "open";
        await audit.WriteAsync(AuditKind.Change, $"{action} ({period.StartsAt:u} to {end})", period);
        await FollowAsync(period.DeviceId);
        await transaction.CommitAsync();
        changes.Publish(Topics.Records, period.SiteId);
    }

    /// <summary>Gives each of the device's rows to the one whose period covers it, or to nobody.</summary>
    private async Task FollowAsync(Guid deviceId)
    {
        await FollowAsync(
            db.Records.Where(record => !record.IsScreening && !record.TimeUnsure), nameof(StoredRecord.RecordedAt));
        await FollowAsync(db.Episodes.Where(episode => !episode.WearerUnsure), nameof(StoredEpisode.StartsAt));
        await FollowAsync(db.Days.Where(day => !day.WearerUnsure), nameof(StoredDay.MiddleAt));
        await FollowAsync(db.StretchOrders, nameof(StretchOrder.StartsAt));

        // One that was placed by hand stays only with someone who wore the device.
        await db.Records
            .Where(record => record.DeviceId == deviceId && record.TimeUnsure && !record.IsScreening
                && record.PatientId != null
                && !db.WearPeriods.Any(period => period.DeviceId == deviceId && period.PatientId == record.PatientId))
            .ExecuteUpdateAsync(set => set.SetProperty(record => record.PatientId, (Guid?)null));

        Task FollowAsync<T>(IQueryable<T> rows, string time)
            where T : class, IWorn => rows
            .Where(row => row.DeviceId == deviceId)
            .Select(row => new
            {
                Row = row,
                Wearer = db.WearPeriods
                    .Where(period => period.DeviceId == deviceId && period.StartsAt <= EF.Property<DateTime>(row, time)
                        && (period.EndsAt == null || period.EndsAt > EF.Property<DateTime>(row, time)))
                    .Select(period => (Guid?)period.PatientId)
                    .FirstOrDefault(),
            })
            .Where(pair => pair.Row.PatientId != pair.Wearer)
            .ExecuteUpdateAsync(set => set.SetProperty(pair => pair.Row.PatientId, pair => pair.Wearer));
    }
}
