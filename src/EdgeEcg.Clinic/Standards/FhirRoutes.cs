using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Reading;
using EdgeEcg.Clinic.Records;
using EdgeEcg.Formats.Fhir;
using Hl7.Fhir.Model;
using Hl7.Fhir.Serialization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using static Hl7.Fhir.Model.CapabilityStatement;

namespace EdgeEcg.Clinic.Standards;

/// <summary>Serves FHIR R4, as JSON and for reading only.</summary>
internal static class FhirRoutes
{
    public const string Route = "/api/v1/fhir";
    public const string FetchedRecord = "fetched a record as FHIR";

    public static void MapFhir(this IEndpointRouteBuilder routes)
    {
        routes.MapGet($"{RecordsApi.Route}/{{id}}/fhir", WholeAsync).RequireAuthorization(Policies.Clinical);
        var fhir = routes.MapGroup(Route).RequireAuthorization(Policies.Clinical);
        fhir.MapGet("/metadata", (HttpRequest request) => Send(Capabilities(BaseOf(request))));
        foreach (var type in FhirApi.Types)
        {
            fhir.MapGet($"/{type.Name}", (HttpRequest request) => SearchAsync(request, type));
            fhir.MapGet($"/{type.Name}/{{id}}", async (string id, HttpRequest request) =>
                await type.Read(ApiFor(request), id) is { } found ? Send(found) : NotFound());
        }
    }

    private static async Task<IResult> WholeAsync(
        string id, ClinicDb db, Studies studies, AuditTrail audit, CancellationToken cancellation)
    {
        if (await db.FindRecordAsync(id, cancellation) is not { } record)
        {
            return NotFound();
        }

        await audit.WriteAsync(AuditKind.Export, FetchedRecord, record);
        return Results.Text(FhirBundle.ToJson(await studies.OfAsync(record, cancellation)), FhirBundle.MediaType);
    }

    private static async Task<IResult> SearchAsync(HttpRequest request, FhirType type)
    {
        try
        {
            return Send(await type.Search(ApiFor(request), new FhirSearch(request, BaseOf(request), type)));
        }
        catch (ClinicException fault)
        {
            return Refuse(StatusCodes.Status400BadRequest, OperationOutcome.IssueType.NotSupported, fault.Message);
        }
    }

    private static FhirApi ApiFor(HttpRequest request) => ActivatorUtilities.CreateInstance<FhirApi>(
        request.HttpContext.RequestServices, request.HttpContext.RequestAborted);

    private static string BaseOf(HttpRequest request) => $"{request.Scheme}://{request.Host}{Route}";

    private static IResult Send(Resource resource, int status = StatusCodes.Status200OK) =>
        Results.Text(resource.ToJson(), FhirBundle.MediaType, System.Text.Encoding.UTF8, status);

    private static IResult NotFound() =>
        Refuse(StatusCodes.Status404NotFound, OperationOutcome.IssueType.NotFound, "There is no such resource.");

    private static IResult Refuse(int status, OperationOutcome.IssueType code, string cause) => Send(
        new OperationOutcome
        {
            Issue = [new() { Severity = OperationOutcome.IssueSeverity.Error, Code = code, Diagnostics = cause }],
        },
        status);

    private static CapabilityStatement Capabilities(string url) => new()
    {
        Name = "EdgeEcg",
        Status = PublicationStatus.Active,
        Date = "2026-12-21",
        Kind = CapabilityStatementKind.Instance,
        Implementation = new() { Description = "An EdgeEcg clinic. Not a certified medical device.", Url = url },
        FhirVersion = FHIRVersion.N4_0_1,
        Format = [FhirBundle.MediaType],
        Rest =
        [
            new()
            {
                Mode = RestfulCapabilityMode.Server,
                Resource =
                [
                    .. FhirApi.Types.Select(type => new ResourceComponent
                    {
                        Type = type.Name,
                        Interaction =
                        [
                            new() { Code = TypeRestfulInteraction.Read },
                            new() { Code = TypeRestfulInteraction.SearchType },
                        ],
                        SearchParam =
                        [
                            .. type.Parameters.Select(one => new CapabilityStatement.SearchParamComponent
                            {
                                Name = one.Name,
                                Type = one.Type,
                            }),
                        ],
                    }),
                ],
            },
        ],
    };
}
