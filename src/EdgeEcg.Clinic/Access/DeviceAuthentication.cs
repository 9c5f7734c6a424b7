using System.Net;
using System.Security.Claims;
using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace EdgeEcg.Clinic.Access;

/// <summary>Knows a device by its bearer token, and refuses as an API does: with a status, never a redirect.</summary>
internal sealed partial class DeviceAuthentication(
    IOptionsMonitor<AuthenticationSchemeOptions> options, ILoggerFactory logs, UrlEncoder urls, DeviceTokens tokens)
    : AuthenticationHandler<AuthenticationSchemeOptions>(options, logs, urls)
{
    public const string SchemeName = "Device";
    public const string IdClaim = "device";

    private const string Prefix = "Bearer ";

    public static bool HasToken(HttpRequest request) =>
        request.Headers.Authorization.ToString().StartsWith(Prefix, StringComparison.OrdinalIgnoreCase);

    protected override async Task<AuthenticateResult> HandleAuthenticateAsync()
    {
        if (!HasToken(Request))
        {
            return AuthenticateResult.NoResult();
        }

        var token = Request.Headers.Authorization.ToString()[Prefix.Length..].Trim();
        if (await tokens.FindAsync(token) is not { } device)
        {
            LogUnknownToken(Logger, Context.Connection.RemoteIpAddress);
            return AuthenticateResult.Fail("The token is unknown.");
        }

        Context.Features.Set(device);
        Claim[] claims =
        [
            new(IdClaim, device.Id.ToString()), new(ClaimTypes.Name, device.Name),
            new(Caller.SiteClaim, device.SiteId.ToString()),
        ];
        return AuthenticateResult.Success(new(new ClaimsPrincipal(new ClaimsIdentity(claims, SchemeName)), SchemeName));
    }

    protected override Task HandleChallengeAsync(AuthenticationProperties properties)
    {
        Response.Headers.WWWAuthenticate = "Bearer";
        var detail = HasToken(Request)
            ? "This clinic does not know the device's token, or has revoked it. Enrol the device again."
            : "A device must send its token, and a person must sign in.";
        return Results.Problem(detail, statusCode: StatusCodes.Status401Unauthorized).ExecuteAsync(Context);
    }

    protected override Task HandleForbiddenAsync(AuthenticationProperties properties) => Results
        .Problem("This is not open to your role, or to a device.", statusCode: StatusCodes.Status403Forbidden)
        .ExecuteAsync(Context);

    [LoggerMessage(LogLevel.Warning, "Refused an unknown device token from {Address}.")]
    private static partial void LogUnknownToken(ILogger log, IPAddress? address);
}
