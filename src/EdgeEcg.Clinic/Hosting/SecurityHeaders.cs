using Microsoft.AspNetCore.Http;

namespace EdgeEcg.Clinic.Hosting;

/// <summary>Pages load only the clinic's own files, run no inline script, and stay out of frames and caches.</summary>
internal static class SecurityHeaders
{
    private const string ContentPolicy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; "
        + "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

    public static Task Add(HttpContext http, RequestDelegate next)
    {
        // Set at the last moment, since the error handler clears the headers.
        http.Response.OnStarting(() =>
        {
            var headers = http.Response.Headers;
            headers.ContentSecurityPolicy = ContentPolicy;
            headers.XContentTypeOptions = "nosniff";
            headers.XFrameOptions = "DENY";
            headers["Referrer-Policy"] = "no-referrer";
            headers["Cross-Origin-Opener-Policy"] = headers["Cross-Origin-Resource-Policy"] = "same-origin";
            headers.CacheControl = http.Request.Path.StartsWithSegments(Assets.Route) ? "no-cache" : "no-store";
            return Task.CompletedTask;
        });
        return next(http);
    }
}
