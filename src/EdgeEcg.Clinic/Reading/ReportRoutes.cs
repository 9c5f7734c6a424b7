using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Storage;
using EdgeEcg.Formats;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Reports;
using EdgeEcg.Formats.Status;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;

namespace EdgeEcg.Clinic.Reading;

/// <summary>The PDF reports, and a record in other formats. File names say nothing of the patient.</summary>
internal static partial class ReportRoutes
{
    private const string Pdf = "application/pdf";
    private const int MostEpisodes = 20_000;
    private const int MostRecords = 5000;
    private const int MostStrips = 12;

    public static void MapReports(this IEndpointRouteBuilder routes)
    {
        var reports = routes.MapGroup("").RequireAuthorization(Policies.Clinical).ExcludeFromDescription();
        reports.MapGet("/records/{id}/report.pdf", OfRecordAsync);
        reports.MapGet("/patients/{id:guid}/timeline/report.pdf", OfWearAsync);
        foreach (var format in ExportFormat.All)
        {
            reports.MapGet(
                DownloadPath("{id}", format),
                (string id, ClinicDb db, Studies studies, AuditTrail audit, CancellationToken cancellation) =>
                    DownloadAsync(format, id, db, studies, audit, cancellation));
        }
    }

    public static string DownloadPath(string id, ExportFormat format) =>
        $"/records/{id}/download/{format.Extension[1..]}";

    private static async Task<IResult> DownloadAsync(
        ExportFormat format, string id, ClinicDb db, Studies studies, AuditTrail audit, CancellationToken cancellation)
    {
        if (await db.FindRecordAsync(id, cancellation) is not { } record)
        {
            return Results.NotFound();
        }

        var study = await studies.OfAsync(record, cancellation);
        try
        {
            var (name, bytes) = format.Download(study, $"ecg-{record.Id}");
            await audit.WriteAsync(AuditKind.Export, $"downloaded a record as {format.Name}", record);
            return Results.File(bytes, format.MediaType, name);
        }
        catch (InvalidDataException unfit)
        {
            return Results.Text(unfit.Message, statusCode: StatusCodes.Status422UnprocessableEntity);
        }
    }

    private static async Task<IResult> OfRecordAsync(
        string id, ClinicDb db, Studies studies, AuditTrail audit, ILogger<Report> log, CancellationToken cancellation)
    {
        if (await db.FindRecordAsync(id, cancellation) is not { } record)
        {
            return Results.NotFound();
        }

        var pdf = Print(EcgReport.Make(await studies.OfAsync(record, cancellation)), log);
        await audit.WriteAsync(AuditKind.Export, "downloaded a record's report", record);
        return Results.File(pdf, Pdf, $"ecg-{record.Id}.pdf");
    }

    private static async Task<IResult> OfWearAsync(
        Guid id,
        Guid? period,
        ClinicDb db,
        Studies studies,
        AuditTrail audit,
        TimeProvider clock,
        ILogger<Report> log,
        CancellationToken stop)
    {
        if (await WearHistory.FindAsync(db, id, period, clock.UtcNow(), stop) is not { Patient: var patient } history)
        {
            return Results.NotFound();
        }

        var records = await history.Records.Described().OrderByDescending(record => record.Urgency)
            .ThenByDescending(record => record.RecordedAt).Take(MostRecords).ToListAsync(stop);
        var episodes = await history.Episodes.OrderByDescending(episode => episode.Urgent)
            .ThenByDescending(episode => episode.StartsAt).Take(MostEpisodes).ToListAsync(stop);
        var readings = await db.StandingReadingsOfAsync(records, stop);
        var (strips, cautions) = (new List<EcgStudy>(), new List<string>());
        foreach (var record in Telling(records, readings).OrderBy(record => record.RecordedAt))
        {
            try
            {
                strips.Add(await studies.OfAsync(record, stop));
            }
            catch (WaveformLostException)
            {
                cautions.Add($"The strip of {clock.Local(record.RecordedAt)} ({Wording.Kind(record.Kind)}) is missing: "
                    + "the clinic's storage has lost its waveform.");
            }
        }

        var wear = new Formats.Reports.WearPeriod
        {
            Summaries = await history.SummariesAsync(stop),
            Episodes = [.. episodes.OrderBy(episode => episode.StartsAt).Select(Account)],
            Records =
            [
                .. records.OrderBy(record => record.RecordedAt).Select(record => new ListedRecord(
                    record.RecordedAt,
                    record.Kind,
                    record.Urgency == Urgency.Urgent,
                    readings.TryGetValue(record.Id, out var reading) ? Studies.Signed(reading) : null)),
            ],
            Strips = strips,
            Cautions = cautions,
            Patient = Studies.IdentityOf(patient, history.Period?.StartsAt ?? clock.UtcNow()),
            Site = patient.Site.Name,
            Device = history.Period?.Device.Name,
            TimeZone = clock.LocalTimeZone,
        };
        var pdf = Print(WearReport.Make(wear), log);
        await audit.WriteAsync(AuditKind.Export, "downloaded a wear report", patient);
        return Results.File(pdf, Pdf, $"wear-{history.Period?.Id ?? id:N}.pdf");
    }

    private static byte[] Print(Report report, ILogger log)
    {
        var pdf = report.ToBytes(ReportFormat.Pdf);
        foreach (var warning in report.Warnings)
        {
            LogWarning(log, warning);
        }

        return pdf;
    }

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    private static partial void LogWarning(ILogger log, string warning);

    /// <summary>One of each kind and urgency before a second of any, one an episode, and none dismissed.</summary>
    /// <param name="records">The urgent ones first.</param>
    private static IEnumerable<StoredRecord> Telling(
        List<StoredRecord> records, Dictionary<string, StoredReading> readings) => records
        .Where(record => readings.GetValueOrDefault(record.Id)
            is not { Decision: Decision.DismissedAsNormal or Decision.DismissedAsArtefact })
        .DistinctBy(record => (record.EpisodeId ?? record.Id, record.Kind))
        .GroupBy(record => (record.Urgency, record.Kind)).SelectMany(kind => kind.Index())
        .OrderBy(entry => entry.Index).Take(MostStrips).Select(entry => entry.Item);

    private static EpisodeAccount Account(StoredEpisode episode) => new()
    {
        Id = episode.Id,
        Kind = episode.Kind,
        Start = episode.StartsAt,
        Seconds = episode.Seconds,
        Urgent = episode.Urgent,
        Sent = episode.Sent,
        Reason = episode.Reason,
        SlowestBpm = episode.SlowestBpm,
        FastestBpm = episode.FastestBpm,
        StMicrovolts = episode.StMicrovolts,
    };
}
