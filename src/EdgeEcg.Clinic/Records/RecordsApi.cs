using System.Globalization;
using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Fleet;
using EdgeEcg.Clinic.Hosting;
using EdgeEcg.Clinic.Storage;
using EdgeEcg.Formats.Flagged;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace EdgeEcg.Clinic.Records;

/// <summary>Devices upload; readers list and download.</summary>
internal static partial class RecordsApi
{
    public const string Route = "/api/v1/records";

    private const int DefaultLimit = 100;
    private const int HighestLimit = 500;

    public static void MapRecordsApi(this IEndpointRouteBuilder routes)
    {
        routes.MapPost(Route, UploadAsync).RequireAuthorization(Policies.Device);
        routes.MapGet(Route, ListAsync).RequireAuthorization(Policies.Clinical);
        routes.MapGet($"{Route}/{{id}}/content", DownloadAsync).RequireAuthorization(Policies.Clinical);
    }

    private static async Task<IResult> UploadAsync(HttpContext http, RecordIntake intake, ILogger<RecordIntake> log)
    {
        var device = http.Features.GetRequiredFeature<KnownDevice>();
        try
        {
            if (await RequestBody.ReadAsync(http, FlaggedRecordLimits.MostBytes) is not { } bytes)
            {
                return Refuse(Status413PayloadTooLarge, $"A record may have {FlaggedRecordLimits.MostBytes} bytes.");
            }

            var (arrival, record) = await intake.TakeAsync(device, bytes, http.RequestAborted);
            var acknowledgement = new { record.Id, record.Sha256 };
            switch (arrival)
            {
                case Arrival.Stored:
                    LogStored(log, record.Urgency, record.Id, device.Name);
                    return Results.Created($"{Route}/{record.Id}/content", acknowledgement);
                case Arrival.AlreadyStored:
                    return Results.Ok(acknowledgement);
                case Arrival.OtherDevice:
                    return Refuse(Status409Conflict, $"Another device has sent a record with the id {record.Id}.");
                default:
                    return Refuse(Status409Conflict, $"The record {record.Id} is stored with other content.");
            }
        }
        catch (InvalidDataException fault)
        {
            return Refuse(Status400BadRequest, fault.Message);
        }
        catch (BadHttpRequestException fault)
        {
            // Not 400, which tells a device that the record itself is at fault, and that resending is useless.
            return Refuse(Status408RequestTimeout, $"The upload did not arrive whole: {fault.Message}");
        }

        IResult Refuse(int status, string cause)
        {
            LogRefused(log, device.Name, cause);
            return Results.Problem(cause, statusCode: status);
        }
    }

    private static async Task<IResult> ListAsync(
        string? limit, string? before, RecordArchive archive, CancellationToken cancellation)
    {
        if (Number(limit, DefaultLimit) is not (>= 1 and <= HighestLimit and var count))
        {
            return Results.Problem($"limit must be 1 to {HighestLimit}.", statusCode: Status400BadRequest);
        }

        if (Number(before, long.MaxValue) is not { } place)
        {
            return Results.Problem("before must come from a page's next link.", statusCode: Status400BadRequest);
        }

        var page = await archive.ListAsync(place, (int)count, cancellation);
        var next = page.NextBefore is { } older ? $"{Route}?limit={count}&before={older}" : null;
        return Results.Json(new { page.Records, Next = next }, RecordSummary.Json);
    }

    private static async Task<IResult> DownloadAsync(
        string id, ClinicDb db, IWaveformStore waveforms, AuditTrail audit, CancellationToken cancellation)
    {
        if (await db.Records.AsNoTracking().SingleOrDefaultAsync(one => one.Id == id, cancellation) is not { } record)
        {
            return Results.Problem("There is no such record.", statusCode: Status404NotFound);
        }

        await audit.WriteAsync(AuditKind.Export, "downloaded a record", record);
        return Results.File(await waveforms.GetAsync(record, cancellation), FlaggedRecordCodec.MediaType, $"{id}.eecg");
    }

    private static long? Number(string? text, long otherwise) => text is null ? otherwise
        : long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : null;

    [LoggerMessage(LogLevel.Information, "{Urgency} record {Id} arrived from {Device}.")]
    private static partial void LogStored(ILogger log, Urgency urgency, string id, string device);

    [LoggerMessage(LogLevel.Warning, "Refused an upload from {Device}. {Cause}")]
    private static partial void LogRefused(ILogger log, string device, string cause);
}
