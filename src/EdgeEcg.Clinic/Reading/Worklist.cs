using EdgeEcg.Clinic.Data;
using EdgeEcg.Formats.Flagged;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EdgeEcg.Clinic.Reading;

/// <summary>Some of the waiting records of one urgency, the oldest ECG first.</summary>
/// <param name="Waiting">From this page on. Counting stops just past <see cref="Worklist.MostCounted"/>.</param>
/// <param name="Next">Null on the last page.</param>
internal sealed record WorklistPage(Urgency Urgency, IReadOnlyList<StoredRecord> Records, int Waiting, Place? Next)
{
    public string Count => Waiting > Worklist.MostCounted ? $"{Worklist.MostCounted}+" : $"{Waiting}";
}

/// <summary>
/// The records that wait to be read. Each filter has an index in the list's order, and no query reads more of it than
/// <see cref="MostCounted"/> entries, so its time does not grow with the archive or the backlog.
/// </summary>
internal sealed class Worklist(ClinicDb db)
{
    public const int MostCounted = 200;

    public static IReadOnlyList<Urgency> InOrder { get; } = [Urgency.Urgent, Urgency.Routine];

    public async Task<WorklistPage> PageAsync(
        WorklistFilter filter, Urgency urgency, Place? after, int rows, CancellationToken cancellation)
    {
        var places = await (await PlacesAsync(filter, urgency, after, cancellation))
            .Take(MostCounted + 1).ToListAsync(cancellation);
        var ids = places.Take(rows).Select(place => place.RecordId).ToList();

        // The ids are the caller's to see. With a site in this query too, SQLite would walk the site's index.
        var records = await db.Records.IgnoreQueryFilters().Described().Where(record => ids.Contains(record.Id))
            .ToListAsync(cancellation);
        return new(
            urgency,
            [.. records.OrderBy(record => ids.IndexOf(record.Id))],
            places.Count,
            places.Count > rows ? places[rows - 1] : null);
    }

    internal async Task<IQueryable<Place>> PlacesAsync(
        WorklistFilter filter, Urgency urgency, Place? after, CancellationToken cancellation)
    {
        var (site, patient, code) = filter;
        var findings = db.Set<WaitingFinding>().Where(finding => finding.Code == code);
        var records = db.Records.Where(record => record.SignedAt == null && record.Urgency == urgency);
        if (site is not null)
        {
            findings = findings.Where(finding => finding.SiteId == site);
            records = records.Where(record => record.SiteId == site);
        }

        if (patient is not null)
        {
            var home = await db.Patients.Where(one => one.Id == patient).Select(one => one.SiteId)
                .SingleOrDefaultAsync(cancellation);
            records = records.Where(record => record.PatientId == patient && record.SiteId == home);
            records = code is null ? records : records.Where(record => findings.Any(f => f.RecordId == record.Id));
        }

        var places = code is not null && patient is null
            ? findings.Where(finding => finding.Urgency == urgency)
                .Select(finding => new Place { RecordedAt = finding.RecordedAt, RecordId = finding.RecordId })
            : records.Select(record => new Place { RecordedAt = record.RecordedAt, RecordId = record.Id });
        if (after is { RecordedAt: var time, RecordId: var id })
        {
#pragma warning disable CA1309 // The database compares, in the order of its index.
            places = places.Where(place => place.RecordedAt >= time
                && (place.RecordedAt > time || string.Compare(place.RecordId, id) > 0));
#pragma warning restore CA1309
        }

        return places.OrderBy(place => place.RecordedAt).ThenBy(place => place.RecordId);
    }

    internal sealed class Indexes : IEntityTypeConfiguration<StoredRecord>
    {
        private const string Waits = "\"SignedAt\" IS NULL";

        public void Configure(EntityTypeBuilder<StoredRecord> builder)
        {
            builder.HasIndex(r => new { r.Urgency, r.RecordedAt, r.Id }, "IX_Records_Waiting").HasFilter(Waits);
            builder.HasIndex(r => new { r.SiteId, r.Urgency, r.RecordedAt, r.Id }, "IX_Records_Waiting_AtSite")
                .HasFilter(Waits);

            // With the site in it, no planner prefers the site's index for a patient.
            builder.HasIndex(
                r => new { r.PatientId, r.SiteId, r.Urgency, r.RecordedAt, r.Id }, "IX_Records_Waiting_OfPatient")
                .HasFilter(Waits);
        }
    }
}
