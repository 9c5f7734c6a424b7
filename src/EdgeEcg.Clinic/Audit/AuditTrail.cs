using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Audit;

/// <summary>Notes who saw, changed or exported what.</summary>
internal sealed class AuditTrail(ClinicDb db, Caller caller, TimeProvider clock)
{
    /// <summary>A live page asks again and again, which is one view to the person who looks at it.</summary>
    public static readonly TimeSpan SameView = TimeSpan.FromMinutes(5);

    private const int LongestText = 300;

    /// <summary>Whether this request has spoken for itself. If not, <see cref="AuditNet"/> does.</summary>
    public bool HasNoted { get; private set; }

    /// <summary>Saves the entry together with whatever else the context holds: no change is kept without it.</summary>
    /// <param name="action">In the past tense. It outlasts erasure, so it must say nothing about a patient.</param>
    /// <param name="subject">A record, patient, device, wear period, alert, site or member of staff; or a path.</param>
    /// <param name="actor">For one who is not signed in yet.</param>
    public async Task WriteAsync(AuditKind kind, string action, object? subject = null, StaffMember? actor = null)
    {
        var (path, patientId) = Describe(subject);
        var entry = new AuditEntry
        {
            At = clock.UtcNow(),
            SiteId = SiteOf(subject) ?? Guid.Empty,
            StaffId = actor?.Id ?? caller.StaffId,
            Actor = actor?.UserName ?? caller.Name,
            Address = caller.Address,
            Kind = kind,
            Action = Names.Tidied(action, LongestText),
            Subject = path is null ? null : Names.Tidied(path, LongestText),
            PatientId = patientId,
        };
        if (kind != AuditKind.View || !await IsRepeatAsync(entry))
        {
            db.Add(entry);
        }

        await db.SaveChangesAsync();
        HasNoted = true;
    }

    private static (string? Path, Guid? PatientId) Describe(object? subject) => subject switch
    {
        StoredRecord record => ($"/records/{record.Id}", record.PatientId),
        ClinicPatient patient => ($"/patients/{patient.Id}", patient.Id),
        StretchOrder order => ($"/devices/{order.DeviceId}", order.PatientId),
        WearPeriod period => ($"/devices/{period.DeviceId}", period.PatientId),
        Device device => ($"/devices/{device.Id}", null),
        Alert alert => (alert.RecordId is { } id ? $"/records/{id}" : $"/devices/{alert.DeviceId}", null),
        StaffMember member => ($"/staff/{member.Id}", null),
        string path => (path, null),
        _ => (null, null),
    };

    private Guid? SiteOf(object? subject) => subject switch
    {
        ISiteOwned owned => owned.SiteId,
        StaffMember member => member.SiteId,
        Site site => site.Id,
        _ => caller.SiteId,
    };

    private Task<bool> IsRepeatAsync(AuditEntry view)
    {
        var since = view.At - SameView;
        return db.AuditEntries.AnyAsync(entry => entry.StaffId == view.StaffId && entry.At > since
            && entry.Action == view.Action && entry.Subject == view.Subject && entry.PatientId == view.PatientId);
    }
}
