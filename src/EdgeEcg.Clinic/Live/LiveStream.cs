using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Audit;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Clinic.Live;

/// <summary>Server-sent events that tell an open page to fetch itself again. They carry no data.</summary>
internal static class LiveStream
{
    public const string Route = "/live";

    // Under the minute after which proxies drop an idle connection.
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(25);

    // However many records arrive, a page asks for itself once in this time.
    private static readonly TimeSpan Calm = TimeSpan.FromSeconds(1);

    // The browser then connects again, which checks its session again.
    private static readonly TimeSpan Lifetime = TimeSpan.FromMinutes(5);

    public static void MapLiveStream(this IEndpointRouteBuilder routes) => routes.MapGet(Route, StreamAsync)
        .RequireAuthorization(Policies.Staff).WithMetadata(new ShowsNoDataAttribute()).ExcludeFromDescription();

    private static async Task StreamAsync(
        HttpContext http, IChangeSignal changes, Caller caller, IHostApplicationLifetime server)
    {
        using var end =
            CancellationTokenSource.CreateLinkedTokenSource(http.RequestAborted, server.ApplicationStopping);
        end.CancelAfter(Lifetime);
        using var listener = changes.Listen(Topics.Records | Topics.Alerts, caller.SiteId);
        http.Response.ContentType = "text/event-stream";
        http.Response.Headers["X-Accel-Buffering"] = "no";
        try
        {
            // The first event covers what changed between the page and this connection.
            for (var changed = true; ; changed = await listener.WaitAsync(Heartbeat, end.Token))
            {
                await http.Response.WriteAsync(changed ? "data: changed\n\n" : ":\n\n", end.Token);
                await http.Response.Body.FlushAsync(end.Token);
                await Task.Delay(Calm, end.Token);
            }
        }
        catch (OperationCanceledException) when (end.IsCancellationRequested)
        {
            // The stream's usual end.
        }
    }
}
