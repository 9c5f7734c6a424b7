using Microsoft.AspNetCore.Http;

namespace EdgeEcg.Monitor.LocalPage;

internal sealed class PairingRoutes(Pairings pairings)
{
    public const string Cookie = "__Host-edge-ecg-pairing";

    // The longest that browsers keep a cookie.
    private static readonly TimeSpan CookieLife = TimeSpan.FromDays(400);

    public IEnumerable<Route> All =>
    [
        Route.Post("/api/pairing/code", ShowCode, Access.Anyone),
        Route.Post("/api/pairing/pair", Pair, Access.Anyone),
        Route.Post("/api/pairing/forget", Forget, Access.Device),
    ];

    private IResult ShowCode(PageCommand command, HttpContext http) => pairings.ShowCode(!http.Request.IsHttps)
        ? Results.NoContent()
        : Route.Refused("pairing-barred", StatusCodes.Status429TooManyRequests);

    private IResult Pair(PageCommand command, HttpContext http)
    {
        if (pairings.Pair(command.Code ?? "") is not { } token)
        {
            return Route.Refused("wrong-code", StatusCodes.Status403Forbidden);
        }

        http.Response.Cookies.Append(
            Cookie,
            token,
            new() { Secure = true, HttpOnly = true, SameSite = SameSiteMode.Strict, MaxAge = CookieLife });
        return Results.NoContent();
    }

    private IResult Forget(PageCommand command)
    {
        pairings.ForgetAll();
        return Results.NoContent();
    }
}
