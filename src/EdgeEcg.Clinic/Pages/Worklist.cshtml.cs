using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Patients;
using EdgeEcg.Clinic.Reading;
using EdgeEcg.Formats.Flagged;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Pages;

/// <summary>Urgent records over routine ones. Each group is paged alone, so neither can push the other away.</summary>
internal sealed class WorklistModel(ClinicDb db, Worklist worklist, ClaimDesk claims, AuditTrail audit, Caller caller)
    : PageModel
{
    public const int MostMatches = 10;

    private const int Rows = 50;

    [FromQuery]
    public WorklistFilter Filter { get; set; } = new();

    [FromQuery]
    public Place? After { get; set; }

    /// <summary>A name or ID that is still to be turned into one patient.</summary>
    [FromQuery]
    public string? Who { get; set; }

    public List<ClinicPatient> Matches { get; private set; } = [];

    public ClinicPatient? Patient { get; private set; }

    public List<Site> Sites { get; private set; } = [];

    public List<WorklistPage> Groups { get; } = [];

    public ClaimDesk Claims => claims;

    public bool IsFrontPage { get; private set; }

    /// <summary>True until the first record arrives.</summary>
    public bool IsNew { get; private set; }

    public bool NeedsPassword { get; private set; }

    public async Task<IActionResult> OnGetAsync(Urgency? urgency, CancellationToken cancellation)
    {
        if (!ModelState.IsValid || !Filter.IsValid())
        {
            return BadRequest();
        }

        Sites = await db.Sites.AsNoTracking().OrderBy(site => site.Name).ToListAsync(cancellation);
        var patients = db.Patients.AsNoTracking();
        Patient = Filter.Patient is { } id ? await patients.SingleOrDefaultAsync(p => p.Id == id, cancellation) : null;
        if (Patient?.Id != Filter.Patient || (Filter.Site is { } chosen && !Sites.Exists(site => site.Id == chosen)))
        {
            return NotFound();
        }

        if (Who is not null)
        {
            var here = patients.Where(patient => Filter.Site == null || patient.SiteId == Filter.Site);
            Matches = await PatientRegister.Search(here, Who)
                .OrderBy(patient => patient.SearchName).Take(MostMatches).ToListAsync(cancellation);
            if (Matches is [var only])
            {
                return Redirect((Filter with { Patient = only.Id }).Link("/"));
            }
        }

        foreach (var each in urgency is { } one ? [one] : Worklist.InOrder)
        {
            Groups.Add(await worklist.PageAsync(Filter, each, After, Rows, cancellation));
        }

        IsFrontPage = urgency is null && After is null;
        IsNew = Groups.TrueForAll(group => group.Waiting == 0)
            && await db.Records.MaxAsync(record => (long?)record.Sequence, cancellation) is null;
        NeedsPassword = await db.Users.AnyAsync(me => me.Id == caller.StaffId && me.PasswordHash == null, cancellation);
        await audit.WriteAsync(AuditKind.View, "viewed the worklist", Patient ?? (object)"/");
        return Page();
    }

    [Requires(Policies.Physician)]
    public async Task<IActionResult> OnPostAsync(CancellationToken cancellation) =>
        !ModelState.IsValid || !Filter.IsValid() ? BadRequest()
        : await claims.ClaimNextAsync(Filter, cancellation) is { } record
            ? Redirect(Filter.Link($"/records/{record.Id}"))
            : Redirect(Filter.Link("/", ("none", "true")));
}
