using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Live;
using EdgeEcg.Formats.Flagged;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace EdgeEcg.Clinic.Records;

/// <summary>A record that is checked, and not saved yet.</summary>
/// <param name="Flagged">Without its frames.</param>
/// <param name="Content">Null when its bytes are safe elsewhere.</param>
internal sealed record Arriving(StoredRecord Record, FlaggedRecord Flagged, RecordContent? Content);

/// <summary>Gives rows, such as a job, that are saved with a new record or not at all.</summary>
internal interface IIntakeStep
{
    IEnumerable<object> RowsOf(StoredRecord record, FlaggedRecord flagged);
}

/// <summary>Saves records with their patients and alerts. Routine ones that arrive together share a commit.</summary>
internal sealed class RecordWriter
{
    private static readonly PerModel<Func<ClinicDb, Guid[], DateTime, IAsyncEnumerable<WearPeriod>>> PeriodsSince =
        new(() => EF.CompileAsyncQuery((ClinicDb db, Guid[] deviceIds, DateTime time) => db.WearPeriods.AsNoTracking()
            .Where(period => Enumerable.Contains(deviceIds, period.DeviceId)
                && (period.EndsAt == null || period.EndsAt > time))));

    private readonly IServiceScopeFactory _scopes;
    private readonly ClinicDatabase _database;
    private readonly IIntakeStep[] _steps;
    private readonly IChangeSignal _changes;
    private readonly Batcher<Arriving> _together;

    public RecordWriter(
        IServiceScopeFactory scopes, ClinicDatabase database, IEnumerable<IIntakeStep> steps, IChangeSignal changes)
    {
        (_scopes, _database, _steps, _changes) = (scopes, database, [.. steps], changes);
        _together = new(WriteAsync);
    }

    /// <summary>An urgent record always goes alone, so that no other can delay it or make it fail.</summary>
    /// <exception cref="DbUpdateException">It was refused, or one that went with it was.</exception>
    public Task WriteAsync(Arriving arriving, bool alone) =>
        alone || arriving.Record.Urgency == Urgency.Urgent ? WriteAsync([arriving]) : _together.AddAsync(arriving);

    /// <summary>A patient who is new goes into the rows.</summary>
    private static async Task<Guid> ScreenedAsync(ClinicDb db, Arriving arriving, List<object> rows)
    {
        var (record, personId) = (arriving.Record, Names.PersonId(arriving.Flagged.PersonId));
        if (await db.Patients.Where(patient => patient.SiteId == record.SiteId && patient.PersonId == personId)
            .Select(patient => (Guid?)patient.Id).SingleOrDefaultAsync() is { } known)
        {
            return known;
        }

        var added = new ClinicPatient
        {
            SiteId = record.SiteId,
            PersonId = personId,
            Name = "",
            Sex = arriving.Flagged.Sex,
            AddedAt = record.ReceivedAt,
        };
        rows.Add(added);
        return added.Id;
    }

    /// <summary>
    /// An episode's records of one kind share an alert until it is acknowledged. A device sends another only for a
    /// worsening, so one that comes after that must call someone again.
    /// </summary>
    private static async Task<Alert?> AlertOfAsync(ClinicDb db, StoredRecord record)
    {
        List<DateTime?> earlier = record.EpisodeId is null ? [] : await db.Alerts
            .Where(alert => alert.DeviceId == record.DeviceId
                && alert.Record!.EpisodeId == record.EpisodeId && alert.Record.Kind == record.Kind)
            .Select(alert => alert.AcknowledgedAt).ToListAsync();
        var episode = $"{record.DeviceId:N}/{record.Kind}/{record.EpisodeId ?? record.Id}";
        return earlier.Contains(null) ? null : new Alert
        {
            SiteId = record.SiteId,
            Kind = AlertKind.UrgentRecord,
            DeviceId = record.DeviceId,
            RecordId = record.Id,
            Cause = earlier.Count == 0 ? episode : $"{episode}/{record.Id}",
            RaisedAt = record.ReceivedAt,
            NotifyAt = record.ReceivedAt,
        };
    }

    private async Task WriteAsync(IReadOnlyList<Arriving> batch)
    {
        await using var scope = _scopes.CreateAsyncScope();
        var db = scope.ServiceProvider.GetRequiredService<ClinicDb>();
        var periods = await PeriodsSince[db](
            db, [.. batch.Select(one => one.Record.DeviceId)], batch.Min(one => one.Record.RecordedAt)).ToListAsync();
        var (rows, topics) = (new List<object>(), Topics.Records | Topics.Jobs);
        foreach (var arriving in batch)
        {
            // No patient is better than the wrong one.
            var (record, flagged, content) = arriving;
            record.PatientId = record.IsScreening ? await ScreenedAsync(db, arriving, rows)
                : record.TimeUnsure ? null
                : periods.Find(one => one.DeviceId == record.DeviceId && one.Covers(record.RecordedAt))?.PatientId;
            rows.AddRange(content is null ? [record] : [record, content]);
            rows.AddRange(_steps.SelectMany(step => step.RowsOf(record, flagged)));
            if (record.Urgency == Urgency.Urgent && await AlertOfAsync(db, record) is { } alert)
            {
                rows.Add(alert);
                topics |= Topics.Alerts;
            }
        }

        await _database.InsertAsync(db, rows);
        foreach (var siteId in batch.Select(one => one.Record.SiteId).Distinct())
        {
            _changes.Publish(topics, siteId);
        }
    }
}
