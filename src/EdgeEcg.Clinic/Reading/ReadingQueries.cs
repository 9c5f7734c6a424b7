using EdgeEcg.Clinic.Data;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Reading;

internal static class ReadingQueries
{
    /// <summary>The readings that no amendment has replaced.</summary>
    public static IQueryable<StoredReading> StandingReadings(this ClinicDb db) => db.Set<StoredReading>().AsNoTracking()
        .Where(reading => !db.Set<StoredReading>()
            .Any(later => later.RecordId == reading.RecordId && later.Version > reading.Version));

    /// <summary>A record's reading and its amendments, oldest first.</summary>
    public static Task<List<StoredReading>> ReadingsOfAsync(
        this ClinicDb db, StoredRecord record, CancellationToken cancellation) => db.Set<StoredReading>().AsNoTracking()
        .Include(reading => reading.Statements).Where(reading => reading.RecordId == record.Id)
        .OrderBy(reading => reading.Version).ToListAsync(cancellation);

    /// <summary>The reading that stands for each of these records that has one, by the record's id.</summary>
    public static Task<Dictionary<string, StoredReading>> StandingReadingsOfAsync(
        this ClinicDb db, IEnumerable<StoredRecord> records, CancellationToken cancellation)
    {
        var ids = records.Select(record => record.Id).ToList();
        return db.StandingReadings().Include(reading => reading.Statements)
            .Where(reading => ids.Contains(reading.RecordId))
            .ToDictionaryAsync(reading => reading.RecordId, cancellation);
    }

    /// <summary>One record as <see cref="Described"/> loads it. Null when the caller may see none of that id.</summary>
    public static Task<StoredRecord?> FindRecordAsync(this ClinicDb db, string? id, CancellationToken cancellation) =>
        db.Records.Described().SingleOrDefaultAsync(record => record.Id == id, cancellation);

    /// <summary>Records with what names them: patient, device, site and claimant.</summary>
    public static IQueryable<StoredRecord> Described(this IQueryable<StoredRecord> records) => records.AsNoTracking()
        .Include(record => record.Patient).Include(record => record.Device).Include(record => record.Site)
        .Include(record => record.ClaimedBy);
}
