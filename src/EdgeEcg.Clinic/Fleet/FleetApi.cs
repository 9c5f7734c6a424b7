using System.Text.Json;
using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Hosting;
using EdgeEcg.Formats.Status;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace EdgeEcg.Clinic.Fleet;

internal sealed record EnrolmentRequest(string Code);

/// <param name="Device">The name that the clinic knows it by.</param>
internal sealed record EnrolmentAnswer(string Token, string Device, string Site);

/// <summary>Devices enrol, and say how they are.</summary>
internal static class FleetApi
{
    public const string EnrolRoute = "/api/v1/enrolments";
    public const string StatusRoute = "/api/v1/status";
    public const string BadCode = "The code is wrong, was used already, or has expired. Ask for a new one.";

    private const int MostEnrolmentBytes = 1024;

    /// <summary>The clinic's JSON, where a field that is missing or null is a fault.</summary>
    public static JsonSerializerOptions Strict { get; } = new(RecordSummary.Json)
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    public static void MapFleetApi(this IEndpointRouteBuilder routes)
    {
        routes.MapPost(EnrolRoute, EnrolAsync).AllowAnonymous();
        routes.MapPost(StatusRoute, ReportAsync).RequireAuthorization(Policies.Device);
    }

    private static Task<IResult> EnrolAsync(HttpContext http, DeviceRegister devices) => WithBodyAsync(
        http,
        MostEnrolmentBytes,
        bytes => JsonSerializer.Deserialize<EnrolmentRequest>(bytes, Strict),
        async request => await devices.EnrolAsync(request.Code, http.RequestAborted) is var (device, token)
            ? Results.Json(
                new EnrolmentAnswer(token, device.Name, device.Site.Name), Strict, statusCode: Status201Created)
            : Results.Problem(BadCode, statusCode: Status403Forbidden));

    private static Task<IResult> ReportAsync(HttpContext http, StatusDesk desk) => WithBodyAsync(
        http,
        StatusJson.MostBytes,
        bytes => JsonSerializer.Deserialize(bytes, StatusJson.Default.DeviceStatus),
        async status => status.Episodes.Count > StatusJson.MostEpisodes
            || status.Summaries.Count > StatusJson.MostSummaries
            ? Results.Problem(
                $"A status may have {StatusJson.MostEpisodes} episodes and {StatusJson.MostSummaries} summaries.",
                statusCode: Status400BadRequest)
            : Results.Json(
                await desk.AnswerAsync(http.Features.GetRequiredFeature<KnownDevice>(), status, http.RequestAborted),
                StatusJson.Default.StatusReply));

    private static async Task<IResult> WithBodyAsync<T>(
        HttpContext http, int mostBytes, Func<byte[], T?> parse, Func<T, Task<IResult>> answer)
    {
        T message;
        try
        {
            if (await RequestBody.ReadAsync(http, mostBytes) is not { } bytes)
            {
                return Results.Problem(
                    $"The message may have {mostBytes} bytes.", statusCode: Status413PayloadTooLarge);
            }

            message = parse(bytes) ?? throw new JsonException("It is null.");
        }
        catch (JsonException fault)
        {
            return Results.Problem($"The message cannot be read: {fault.Message}", statusCode: Status400BadRequest);
        }
        catch (BadHttpRequestException fault)
        {
            return Results.Problem($"It did not arrive whole: {fault.Message}", statusCode: Status408RequestTimeout);
        }

        return await answer(message);
    }
}
