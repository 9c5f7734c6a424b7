using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Fleet;
using EdgeEcg.Formats.Fhir;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;

namespace EdgeEcg.Clinic.Standards;

/// <summary>
/// The OpenAPI document. Its paths, parameters and security come from the server's own routes, and its schemas from
/// the types that are sent. The handlers read their own bodies, so <see cref="Operations"/> names those.
/// </summary>
internal static class ApiDocument
{
    public const string Route = "/api/v1/openapi.json";

    private const string Json = "application/json";
    private const string Token = "token";
    private const string Session = "session";

    private static readonly Body Record = new(FlaggedRecordCodec.MediaType);
    private static readonly Body Problem = new("application/problem+json", typeof(ProblemDetails));
    private static readonly Body Fhir = new(FhirBundle.MediaType, typeof(object));
    private static readonly Answer Unreadable = new(400, "It cannot be read. Sending it again is useless.", Problem);
    private static readonly Answer Cut = new(408, "It did not arrive whole. Send it again.", Problem);
    private static readonly Answer TooLarge = new(413, "It is too large.", Problem);
    private static readonly Answer Missing = new(404, "There is none, or it is another site's.", Problem);
    private static readonly Answer Lost = new(410, "The clinic's storage has lost the record's waveform.", Problem);

    private static readonly Dictionary<string, Operation> Operations = new Operation[]
    {
        new(
            "POST records", "uploadRecord", "Store a flagged record, once however often it is sent", Record,
            new(201, "Stored, and on disk.", new(Json, typeof(Acknowledgement))),
            new(200, "This device had sent these bytes before.", new(Json, typeof(Acknowledgement))),
            Unreadable, Cut, new(409, "The id is taken, by other content or another device.", Problem), TooLarge),
        new(
            "GET records", "listRecords", "List the site's records, the last to arrive first", null,
            new(200, "A page. `next` is null on the last.", new(Json, typeof(RecordList))),
            new(400, "`limit` is not 1 to 500, or `before` is not from a `next` link.", Problem)),
        new(
            "GET records/{id}/content", "downloadRecord", "Download a record as its device sent it", null,
            new(200, "The record.", Record), Missing, Lost),
        new(
            "GET records/{id}/fhir", "exportRecord", "Download a record and its readings as one FHIR R4 bundle", null,
            new(200, "A Bundle of the type collection.", Fhir), Missing with { Body = Fhir }, Lost),
        new(
            "POST status", "reportStatus", "Say how the device is, and get what the clinic has for it",
            new(Json, typeof(DeviceStatus)),
            new(200, "Stored.", new(Json, typeof(StatusReply))), Unreadable, Cut, TooLarge),
        new(
            "POST enrolments", "enrol", "Exchange a one-time code for a device's token",
            new(Json, typeof(EnrolmentRequest)),
            new(201, "The token, which is not shown again.", new(Json, typeof(EnrolmentAnswer))),
            Unreadable, new(403, "The code is wrong, used or expired.", Problem), Cut, TooLarge),
        new(
            "GET health", "checkHealth", "Run every health check", null,
            new Answer(200, "What each found.", new(Json, typeof(HealthAnswer)))),
        new(
            "GET fhir/metadata", "describeFhir", "Say what the FHIR routes can do", null,
            new Answer(200, "A CapabilityStatement.", Fhir)),
    }.Concat(FhirApi.Types.SelectMany(type => new Operation[]
    {
        new(
            $"GET fhir/{type.Name}/{{id}}", $"read{type.Name}", $"Read one FHIR R4 {type.Name}", null,
            new(200, "The resource.", Fhir), Missing with { Body = Fhir }),
        new(
            $"GET fhir/{type.Name}", $"search{type.Name}", $"Search FHIR R4 {type.Name} resources", null,
            new(200, "A Bundle of the type searchset.", Fhir), new(400, "A parameter is unknown or wrong.", Fhir))
        {
            Query = [.. type.Parameters.Select(parameter => parameter.Name), FhirSearch.Count],
        },
    })).ToDictionary(operation => operation.Route);

    public static void AddTo(IServiceCollection services)
    {
        // The schemas are made with these options.
        services.ConfigureHttpJsonOptions(json =>
        {
            json.SerializerOptions.PropertyNamingPolicy = RecordSummary.Json.PropertyNamingPolicy;
            json.SerializerOptions.NumberHandling = RecordSummary.Json.NumberHandling;
            json.SerializerOptions.Converters.Add(RecordSummary.Json.Converters[0]);
        });
        services.AddOpenApi("v1", api => api
            .AddDocumentTransformer(DescribeAsync).AddOperationTransformer(DescribeAsync)
            .ShouldInclude = route => route.RelativePath?.StartsWith("api/v1/", StringComparison.Ordinal) == true);
    }

    public static void MapApiDocument(this IEndpointRouteBuilder routes) => routes.MapOpenApi(Route).AllowAnonymous();

    private static Task DescribeAsync(
        OpenApiDocument document, OpenApiDocumentTransformerContext context, CancellationToken cancellation)
    {
        document.Info = new()
        {
            Title = "EdgeEcg clinic",
            Version = "1",
            Description = "Version 1 may gain routes and fields, and loses none. Not a certified medical device.",
        };
        document.Servers = [new() { Url = "/" }];
        document.AddComponent<IOpenApiSecurityScheme>(Token, new OpenApiSecurityScheme
        {
            Type = SecuritySchemeType.Http,
            Scheme = "bearer",
            Description = "A device's token.",
        });
        document.AddComponent<IOpenApiSecurityScheme>(Session, new OpenApiSecurityScheme
        {
            Type = SecuritySchemeType.ApiKey,
            In = ParameterLocation.Cookie,
            Name = "edge-ecg-session",
            Description = "The session of a member of staff.",
        });
        return Task.CompletedTask;
    }

    private static async Task DescribeAsync(
        OpenApiOperation operation, OpenApiOperationTransformerContext context, CancellationToken cancellation)
    {
        var route = context.Description;
        var known = Operations[$"{route.HttpMethod} {route.RelativePath!["api/v1/".Length..]}"];
        (operation.OperationId, operation.Summary) = (known.Id, known.Summary);
        List<Answer> answers =
        [
            .. known.Answers, new(429, "Too many requests. Wait as `Retry-After` says.", Problem),
            new(503, "The database or storage is away. Wait as `Retry-After` says.", Problem),
        ];
        if (route.ActionDescriptor.EndpointMetadata.OfType<IAuthorizeData>().LastOrDefault()?.Policy is { } policy)
        {
            var roles = Policies.Roles.GetValueOrDefault(policy);
            operation.Security = [new() { [new(roles is null ? Token : Session, context.Document)] = [] }];
            operation.Description = roles is null ? "For devices." : $"For the roles: {string.Join(", ", roles)}.";
            answers.AddRange(new(401, "The caller is not known.", Problem), new(403, "The caller may not.", Problem));
        }

        foreach (var name in known.Query)
        {
            var text = new OpenApiSchema { Type = JsonSchemaType.String };
            (operation.Parameters ??= []).Add(
                new OpenApiParameter { Name = name, In = ParameterLocation.Query, Schema = text });
        }

        operation.RequestBody = known.Takes is not { } takes ? null
            : new OpenApiRequestBody { Required = true, Content = await ContentAsync(takes, context, cancellation) };
        operation.Responses = [];
        foreach (var (status, meaning, body) in answers.OrderBy(answer => answer.Status))
        {
            var content = await ContentAsync(body, context, cancellation);
            operation.Responses[$"{status}"] = new OpenApiResponse { Description = meaning, Content = content };
        }
    }

    private static async Task<Dictionary<string, OpenApiMediaType>> ContentAsync(
        Body body, OpenApiOperationTransformerContext context, CancellationToken cancellation)
    {
        IOpenApiSchema schema = body.Type is null
            ? new OpenApiSchema { Type = JsonSchemaType.String, Format = "binary" }
            : new OpenApiSchema { Type = JsonSchemaType.Object };
        if (body.Type is { } type && type != typeof(object))
        {
            context.Document!.AddComponent<IOpenApiSchema>(
                type.Name, await context.GetOrCreateSchemaAsync(type, null, cancellation));
            schema = new OpenApiSchemaReference(type.Name, context.Document);
        }

        return new() { [body.MediaType] = new() { Schema = schema } };
    }

    /// <param name="Type">Null for bytes.</param>
    private sealed record Body(string MediaType, Type? Type = null);

    private sealed record Answer(int Status, string Meaning, Body Body);

    private sealed record Operation(string Route, string Id, string Summary, Body? Takes, params Answer[] Answers)
    {
        public string[] Query { get; init; } = [];
    }

    private sealed record Acknowledgement(string Id, string Sha256);

    private sealed record RecordList(IReadOnlyList<RecordSummary> Records, string? Next);
}
