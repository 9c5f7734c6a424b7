using System.Net;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using Microsoft.AspNetCore.Http;

namespace EdgeEcg.Monitor.LocalPage;

/// <summary>
/// Lets a request through to its route. Plain HTTP listens on loopback alone, and is the device's own browser; https
/// needs pairing. Pages of other sites in the same browser get nothing either way.
/// </summary>
internal sealed class Gate(Route[] routes, Pairings pairings, X509Certificate2? certificate, Action<string> warn)
{
    private const string ContentPolicy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; "
        + "connect-src 'self'; form-action 'none'; base-uri 'none'; frame-ancestors 'none'";

    private int _failureSaid;

    /// <summary>The name that multicast DNS gives the device, as on Raspberry Pi OS.</summary>
    public static string NetworkName => $"{Environment.MachineName}.local";

    public async Task HandleAsync(HttpContext http)
    {
        var headers = http.Response.Headers;
        headers.ContentSecurityPolicy = ContentPolicy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Referrer-Policy"] = "same-origin";
        headers["Cross-Origin-Resource-Policy"] = "same-origin";
        headers["Cross-Origin-Opener-Policy"] = "same-origin";
        await (await AnswerAsync(http)).ExecuteAsync(http);
    }

    /// <summary>Another site may link to the page, but not read or command it.</summary>
    private static bool IsFromThePage(HttpRequest request, Route route) => HttpMethods.IsPost(route.Method)
        ? request.Headers.Origin == $"{request.Scheme}://{request.Host}" && request.HasJsonContentType()
        : route.Access == Access.Anyone
            || (string?)request.Headers["Sec-Fetch-Site"] is null or "same-origin" or "none";

    private async Task<IResult> AnswerAsync(HttpContext http)
    {
        var request = http.Request;
        if (!IsOwnName(request))
        {
            return Route.Refused("foreign", StatusCodes.Status421MisdirectedRequest);
        }

        if (Array.Find(routes, one => one.Method == request.Method && one.Path == request.Path.Value) is not { } route)
        {
            return Route.Refused("not-found", StatusCodes.Status404NotFound);
        }

        if (!IsFromThePage(request, route) || (route.Access == Access.Device && request.IsHttps))
        {
            return Route.Refused("foreign", StatusCodes.Status403Forbidden);
        }

        if (route.Access == Access.Paired && request.IsHttps && !pairings.Knows(request.Cookies[PairingRoutes.Cookie]))
        {
            return Route.Refused("not-paired", StatusCodes.Status401Unauthorized);
        }

        try
        {
            return await route.Answer(http);
        }
        catch (JsonException)
        {
            return Route.Refused("failed");
        }
        catch (BadHttpRequestException fault)
        {
            return Route.Refused("failed", fault.StatusCode);
        }
        catch (Exception fault) when (!http.RequestAborted.IsCancellationRequested)
        {
            // Once, since a page asks twice a second; and without the message, which may quote what was typed.
            if (Interlocked.Exchange(ref _failureSaid, 1) == 0)
            {
                warn($"The local page failed at {route.Path} ({fault.GetType().Name}).");
            }

            return Route.Refused("failed", StatusCodes.Status500InternalServerError);
        }
    }

    /// <summary>
    /// A site can point its own name at this address (DNS rebinding), and a proxy can make the network look like
    /// loopback. Neither is let in.
    /// </summary>
    private bool IsOwnName(HttpRequest request)
    {
        var host = request.Host.Host;
        if (!request.IsHttps)
        {
            return (host == "localhost" || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address)))
                && !request.Headers.ContainsKey("Forwarded") && !request.Headers.ContainsKey("X-Forwarded-For");
        }

        string[] names = ["localhost", Environment.MachineName, NetworkName];
        return IPAddress.TryParse(host, out _) || names.Contains(host, StringComparer.OrdinalIgnoreCase)
            || (Uri.CheckHostName(host) == UriHostNameType.Dns && certificate!.MatchesHostname(host));
    }
}
