using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace EdgeEcg.Clinic.Audit;

/// <summary>Marks a route whose answer holds no data, so that asking for it is no view.</summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class ShowsNoDataAttribute : Attribute;

/// <summary>
/// Notes each request by staff that wrote no entry of its own, and each refusal. It does so before the answer's first
/// byte, so that what cannot be audited is not shown. A query is left out, since it may hold a patient's name.
/// </summary>
internal static class AuditNet
{
    public static Task Catch(HttpContext http, RequestDelegate next)
    {
        var (route, method, path) = (http.GetEndpoint()?.Metadata, http.Request.Method, http.Request.Path.Value);
        if (http.User.May(Policies.Staff) && route is not null
            && route.GetMetadata<IAllowAnonymous>() is null && route.GetMetadata<ShowsNoDataAttribute>() is null)
        {
            http.Response.OnStarting(() => NoteAsync(http, method, path));
        }

        return next(http);
    }

    private static async Task NoteAsync(HttpContext http, string method, string? path)
    {
        (AuditKind, string)? what = http.Response switch
        {
            { StatusCode: StatusCodes.Status403Forbidden } => (AuditKind.Access, "was refused"),
            { StatusCode: >= StatusCodes.Status400BadRequest } => null,
            { Headers.ContentDisposition.Count: > 0 } => (AuditKind.Export, "downloaded"),
            _ when HttpMethods.IsGet(method) || HttpMethods.IsHead(method) => (AuditKind.View, "viewed"),
            _ => (AuditKind.Change, "sent a form"),
        };
        if (what is var (kind, action) && !http.RequestServices.GetRequiredService<AuditTrail>().HasNoted)
        {
            // The request's own context may be in the middle of a query, or hold changes that were given up.
            await using var scope = http.RequestServices.CreateAsyncScope();
            await scope.ServiceProvider.GetRequiredService<AuditTrail>().WriteAsync(kind, action, path);
        }
    }
}
