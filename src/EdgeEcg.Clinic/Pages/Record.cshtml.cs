using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Reading;
using EdgeEcg.Clinic.Storage;
using EdgeEcg.Formats.Flagged;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Filters;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Pages;

/// <summary>One record: its ECG, what the machines said of it, and the physician's reading.</summary>
internal sealed class RecordModel(
    ClinicDb db, Studies studies, ClaimDesk claims, SigningDesk signing, AuditTrail audit, TimeProvider clock)
    : PageModel
{
    private const string Viewed = "viewed a record";
    private const int MostOfEpisode = 20;

    [FromQuery]
    public WorklistFilter Filter { get; set; } = new();

    public StoredRecord Stored { get; private set; } = null!;

    public FlaggedRecord Record { get; private set; } = null!;

    /// <summary>True when storage has lost the waveform, and <see cref="Record"/> is only an outline.</summary>
    public bool IsLost { get; private set; }

    public RecordSheets Sheets { get; private set; } = null!;

    /// <summary>The patient's last readable ECG from before this one's episode.</summary>
    public (StoredRecord Stored, FlaggedRecord Record, StoredReading? Reading)? Previous { get; private set; }

    /// <summary>True when there is a previous ECG, and its waveform is lost or its bucket is away.</summary>
    public bool LacksPrevious { get; private set; }

    /// <summary>All records of its episode, itself among them.</summary>
    public List<StoredRecord> OfEpisode { get; private set; } = [];

    /// <summary>Null while the episode goes on, or its account has not arrived.</summary>
    public StoredEpisode? Episode { get; private set; }

    public List<SecondOpinion> Opinions { get; private set; } = [];

    /// <summary>Oldest first. The last stands.</summary>
    public List<StoredReading> Readings { get; private set; } = [];

    public DeviceMessage? Reply { get; private set; }

    public Draft Draft { get; private set; } = new();

    /// <summary>Why the draft was not signed.</summary>
    public string? Refusal { get; private set; }

    public ClaimDesk Claims => claims;

    private CancellationToken Cancellation => HttpContext.RequestAborted;

    public string Link(Viewing view) => Filter.Link($"/records/{Stored.Id}", view.Query());

    public string Action(string? handler = null) => Filter.Link($"/records/{Stored.Id}", ("handler", handler));

    [NonHandler]
    public override async Task OnPageHandlerExecutionAsync(
        PageHandlerExecutingContext context, PageHandlerExecutionDelegate next)
    {
        var id = (string?)RouteData.Values["id"];
        Stored = (await db.FindRecordAsync(id, Cancellation))!;
        context.Result = Stored is null ? NotFound() : !ModelState.IsValid || !Filter.IsValid() ? BadRequest() : null;
        if (context.Result is null)
        {
            await next();
        }
    }

    public async Task<IActionResult> OnGetAsync([FromQuery] Viewing view)
    {
        await DecodeAsync();
        if (!RecordSheets.Fits(Record, view))
        {
            return BadRequest();
        }

        await LoadAsync(view);
        Draft = Draft.From(Record, Readings.LastOrDefault());
        if (Stored.OpenedAt is null && HttpMethods.IsGet(Request.Method))
        {
            var now = clock.UtcNow();
            await db.Records.Where(record => record.Sequence == Stored.Sequence && record.OpenedAt == null)
                .ExecuteUpdateAsync(set => set.SetProperty(record => record.OpenedAt, now), Cancellation);
        }

        return Page();
    }

    /// <summary>The parts that change while the page is open. Drawing the paper again would cost far more.</summary>
    public async Task<IActionResult> OnGetProgressAsync()
    {
        await LoadProgressAsync();
        return Partial("_RecordProgress", this);
    }

    [Requires(Policies.Physician)]
    public async Task<IActionResult> OnPostAsync([FromForm] Draft draft, [FromForm] bool next)
    {
        await DecodeAsync();
        try
        {
            if (IsLost != (draft.Decision == Decision.ClosedAsLost) || (IsLost && Stored.SignedAt is not null))
            {
                throw ClinicException.WrongUsage(IsLost
                    ? "Without its ECG, a record can only be closed unread, and its reading cannot be amended."
                    : "This record's ECG is there: read it.");
            }

            await signing.SignAsync(Stored, Record, draft);
        }
        catch (ClinicException refusal)
        {
            // The form comes back as it was filled in.
            await LoadAsync(new Viewing());
            (Draft, Refusal, draft.Amends) = (draft, refusal.Message, Readings.Count);
            Response.StatusCode =
                refusal.IsWrongUsage ? StatusCodes.Status400BadRequest : StatusCodes.Status409Conflict;
            return Page();
        }

        return Redirect(!next ? Action()
            : await claims.ClaimNextAsync(Filter, Cancellation) is { } other
                ? Filter.Link($"/records/{other.Id}", ("next", "true"))
                : Filter.Link("/"));
    }

    [Requires(Policies.Physician)]
    public Task<IActionResult> OnPostClaimAsync() => ThenAsync(claims.ClaimAsync(Stored), Action());

    /// <summary>A claim by the page's script, which wants no page back.</summary>
    [Requires(Policies.Physician)]
    public async Task<IActionResult> OnPostHoldAsync() =>
        StatusCode(await claims.ClaimAsync(Stored) ? StatusCodes.Status204NoContent : StatusCodes.Status409Conflict);

    [Requires(Policies.Physician)]
    public Task<IActionResult> OnPostTakeOverAsync() => ThenAsync(claims.TakeOverAsync(Stored), Action());

    [Requires(Policies.Physician)]
    public Task<IActionResult> OnPostReleaseAsync() => ThenAsync(claims.ReleaseAsync(Stored), Filter.Link("/"));

    /// <summary>The page that follows says who holds the record, so a claim that failed needs no other word.</summary>
    private async Task<IActionResult> ThenAsync(Task change, string address)
    {
        await change;
        return Redirect(address);
    }

    /// <summary>A record without its waveform still opens: it may be urgent, and must leave the worklist.</summary>
    private async Task DecodeAsync()
    {
        try
        {
            Record = await studies.DecodeAsync(Stored, Cancellation);
        }
        catch (WaveformLostException)
        {
            (Record, IsLost) = (Studies.Outline(Stored), true);
        }
    }

    private async Task LoadProgressAsync()
    {
        await audit.WriteAsync(AuditKind.View, Viewed, Stored);
        Opinions = await db.Set<SecondOpinion>().AsNoTracking().Where(opinion => opinion.RecordId == Stored.Id)
            .OrderBy(opinion => opinion.Pack).ToListAsync(Cancellation);
        Reply = await db.DeviceMessages.AsNoTracking()
            .FirstOrDefaultAsync(message => message.RecordId == Stored.Id, Cancellation);
    }

    private async Task LoadAsync(Viewing view)
    {
        await LoadProgressAsync();
        Sheets = new RecordSheets(Record, view);
        Readings = await db.ReadingsOfAsync(Stored, Cancellation);
        var (episode, time) = (Stored.EpisodeId, Stored.RecordedAt);
        if (episode is not null)
        {
            OfEpisode = await db.Records.AsNoTracking()
                .Where(record => record.DeviceId == Stored.DeviceId && record.EpisodeId == episode)
                .OrderBy(record => record.RecordedAt).Take(MostOfEpisode).ToListAsync(Cancellation);
            Episode = await db.Episodes.AsNoTracking()
                .SingleOrDefaultAsync(one => one.DeviceId == Stored.DeviceId && one.Id == episode, Cancellation);
        }

        if (Stored.PatientId is { } patient && await db.Records.AsNoTracking()
            .Where(record => record.PatientId == patient && record.RecordedAt < time && record.Verdict != "unreadable")
            .Where(record => episode == null || record.EpisodeId != episode)
            .OrderByDescending(record => record.RecordedAt).FirstOrDefaultAsync(Cancellation) is { } before)
        {
            await audit.WriteAsync(AuditKind.View, Viewed, before);
            var readings = await db.ReadingsOfAsync(before, Cancellation);
            try
            {
                Previous = (before, await studies.DecodeAsync(before, Cancellation), readings.LastOrDefault());
            }
            catch (Exception fault) when (fault is BucketException or WaveformLostException)
            {
                // An urgent record must be read even while an old one cannot be had.
                LacksPrevious = true;
            }
        }
    }
}
