using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Reading;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Pages;

/// <summary>What has just left the worklist, for a second look.</summary>
internal sealed class WorklistSignedModel(ClinicDb db, AuditTrail audit) : PageModel
{
    public const int Rows = 100;

    public List<StoredReading> Readings { get; private set; } = [];

    public async Task OnGetAsync(CancellationToken cancellation)
    {
        Readings = await db.StandingReadings().Include(reading => reading.Statements)
            .Include(reading => reading.Record.Patient).OrderByDescending(reading => reading.SignedAt).Take(Rows)
            .ToListAsync(cancellation);
        await audit.WriteAsync(AuditKind.View, "viewed the signed readings", Request.Path.Value);
    }
}
