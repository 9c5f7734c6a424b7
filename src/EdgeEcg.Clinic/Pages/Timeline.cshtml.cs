using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Reading;
using EdgeEcg.Formats.Status;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Pages;

/// <summary>All of a period's episodes of one kind.</summary>
internal sealed record EpisodeTally(string Kind, int Count, double Seconds, double LongestSeconds);

/// <summary>One patient over time: the trends and episodes of a period of wear, and every record.</summary>
internal sealed class TimelineModel(ClinicDb db, AuditTrail audit, TimeProvider clock) : PageModel
{
    private const int Rows = 30;

    [FromQuery(Name = "period")]
    public Guid? PeriodId { get; set; }

    /// <summary>How many of the latest records to pass over.</summary>
    [FromQuery(Name = "records")]
    public int RecordsSkipped { get; set; }

    [FromQuery(Name = "episodes")]
    public int EpisodesSkipped { get; set; }

    public WearHistory History { get; private set; } = null!;

    public List<DailySummary> Summaries { get; private set; } = [];

    public List<EpisodeTally> Tallies { get; private set; } = [];

    /// <summary>The period's records, counted by kind.</summary>
    public Dictionary<string, int> Arrived { get; private set; } = [];

    public List<StoredEpisode> Episodes { get; private set; } = [];

    /// <summary>The ids of the records of each of the <see cref="Episodes"/>, oldest first.</summary>
    public ILookup<string?, string> RecordsOfEpisode { get; private set; } = null!;

    public List<StoredRecord> Records { get; private set; } = [];

    public Dictionary<string, StoredReading> Readings { get; private set; } = [];

    public bool HasOlderRecords { get; private set; }

    public bool HasOlderEpisodes => EpisodesSkipped + Episodes.Count < Tallies.Sum(tally => tally.Count);

    public string Link(Guid? period, int records = 0, int episodes = 0) => new WorklistFilter().Link(
        $"/patients/{History.Patient.Id}/timeline",
        ("period", period),
        ("records", records > 0 ? records : null),
        ("episodes", episodes > 0 ? episodes : null));

    public async Task<IActionResult> OnGetAsync(Guid id, CancellationToken cancellation)
    {
        if (!ModelState.IsValid || RecordsSkipped < 0 || EpisodesSkipped < 0)
        {
            return BadRequest();
        }

        if (await WearHistory.FindAsync(db, id, PeriodId, clock.UtcNow(), cancellation) is not { } history)
        {
            return NotFound();
        }

        (History, Summaries) = (history, await history.SummariesAsync(cancellation));
        Tallies = await history.Episodes.GroupBy(episode => episode.Kind).Select(kind => new EpisodeTally(
            kind.Key, kind.Count(), kind.Sum(e => e.Seconds), kind.Max(e => e.Seconds))).ToListAsync(cancellation);
        Arrived = await history.Records.GroupBy(record => record.Kind)
            .Select(kind => new { kind.Key, Count = kind.Count() })
            .ToDictionaryAsync(kind => kind.Key, kind => kind.Count, cancellation);
        Episodes = await history.Episodes.OrderByDescending(episode => episode.StartsAt).ThenBy(episode => episode.Id)
            .Skip(EpisodesSkipped).Take(Rows).ToListAsync(cancellation);
        var ids = Episodes.ConvertAll(episode => episode.Id);
        RecordsOfEpisode = (await history.Records.Where(record => ids.Contains(record.EpisodeId!))
            .OrderBy(record => record.RecordedAt).Select(record => new { record.EpisodeId, record.Id })
            .ToListAsync(cancellation)).ToLookup(record => record.EpisodeId, record => record.Id);
        var records = await db.Records.AsNoTracking().Where(record => record.PatientId == id)
            .OrderByDescending(record => record.RecordedAt).ThenBy(record => record.Id)
            .Skip(RecordsSkipped).Take(Rows + 1).ToListAsync(cancellation);
        (Records, HasOlderRecords) = ([.. records.Take(Rows)], records.Count > Rows);
        Readings = await db.StandingReadingsOfAsync(Records, cancellation);
        await audit.WriteAsync(AuditKind.View, "viewed a timeline", history.Patient);
        return Page();
    }
}
