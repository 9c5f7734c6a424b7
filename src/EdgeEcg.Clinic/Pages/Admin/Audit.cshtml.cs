using System.Text;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Patients;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Pages.Admin;

/// <summary>The site's audit trail, the latest first.</summary>
[BindProperties(SupportsGet = true)]
internal sealed class AuditModel(ClinicDb db, AuditTrail audit) : ListPage
{
    public Guid? Staff { get; set; }

    public Guid? Patient { get; set; }

    public AuditKind? Kind { get; set; }

    public DateOnly? From { get; set; }

    public DateOnly? To { get; set; }

    internal List<AuditEntry> Entries { get; private set; } = [];

    internal List<StaffMember> People { get; private set; } = [];

    internal Dictionary<Guid, string> Labels { get; private set; } = [];

    /// <summary>The names of devices and staff, by the paths of their pages.</summary>
    internal Dictionary<string, string> Named { get; private set; } = [];

    public async Task<IActionResult> OnGetCsvAsync(CancellationToken cancellation)
    {
        if (!ModelState.IsValid)
        {
            return BadRequest();
        }

        await audit.WriteAsync(AuditKind.Export, "exported the audit trail");
        Response.ContentType = "text/csv; charset=utf-8";
        Response.Headers.ContentDisposition = "attachment; filename=audit.csv";

        // The byte-order mark tells a spreadsheet that the names are UTF-8.
        await using var csv = new StreamWriter(Response.Body, Encoding.UTF8, leaveOpen: true) { NewLine = "\r\n" };
        await csv.WriteLineAsync(AuditCsv.Header);
        await foreach (var entry in Chosen().AsAsyncEnumerable().WithCancellation(cancellation))
        {
            await csv.WriteLineAsync(AuditCsv.Line(entry));
        }

        return new EmptyResult();
    }

    protected override async Task<bool> LoadAsync()
    {
        Entries = await PartOfAsync(Chosen());
        People = await db.Staff.OrderBy(member => member.NormalizedUserName).ToListAsync();
        var ids = Entries.Select(entry => entry.PatientId).OfType<Guid>().Distinct().ToList();
        Labels = await db.Patients.Where(patient => ids.Contains(patient.Id))
            .ToDictionaryAsync(patient => patient.Id, patient => patient.Label);
        var subjects = Entries.Select(entry => Guid.TryParse(entry.Subject?.Split('/')[^1], out var id) ? id : default)
            .Distinct().ToList();
        var devices = await db.Devices.Where(device => subjects.Contains(device.Id)).ToListAsync();
        Named = devices.Select(device => ($"/devices/{device.Id}", device.Name))
            .Concat(People.Select(member => ($"/staff/{member.Id}", member.UserName!))).ToDictionary();
        return true;
    }

    private IQueryable<AuditEntry> Chosen()
    {
        var (start, end) = (Utc(From, TimeOnly.MinValue), Utc(To, TimeOnly.MaxValue));
        var entries = Patient is { } patient ? PatientFile.Trail(db, patient) : db.AuditEntries;
        entries = Staff is null ? entries : entries.Where(entry => entry.StaffId == Staff);
        entries = Kind is null ? entries : entries.Where(entry => entry.Kind == Kind);
        entries = start is null ? entries : entries.Where(entry => entry.At >= start);
        entries = end is null ? entries : entries.Where(entry => entry.At <= end);
        return entries.AsNoTracking().OrderByDescending(entry => entry.Id);
    }

    // By the offset alone, since some zones skip a midnight. The first and last years leave no room for an offset.
    private DateTime? Utc(DateOnly? day, TimeOnly time) => day?.ToDateTime(time) is { Year: > 1 and < 9999 } local
        ? new DateTimeOffset(local, Clock.LocalTimeZone.GetUtcOffset(local)).UtcDateTime
        : null;
}
