using System.Security.Claims;
using Microsoft.AspNetCore.Http;

namespace EdgeEcg.Clinic.Access;

/// <summary>Who is asking. Outside a request it is the operator's command or a job, which sees every site.</summary>
internal sealed class Caller(IHttpContextAccessor requests)
{
    public const string SiteClaim = "site";
    public const string EverySite = "*";

    /// <summary>The only site that may be seen; null for all. A stranger gets one that does not exist.</summary>
    public Guid? SiteId => User is not { } user ? null : user.FindFirstValue(SiteClaim) switch
    {
        EverySite => null,
        null => Guid.AllBitsSet,
        var site => Guid.Parse(site),
    };

    public Guid? StaffId => Id(ClaimTypes.NameIdentifier);

    public Guid? DeviceId => Id(DeviceAuthentication.IdClaim);

    public string Name => User is not { } user ? "the operator" : user.Identity?.Name ?? "a stranger";

    public string? Address => requests.HttpContext?.Connection.RemoteIpAddress?.ToString();

    private ClaimsPrincipal? User => requests.HttpContext?.User;

    /// <summary>Whether one of the staff's <see cref="Policies"/> lets this caller in.</summary>
    public bool May(string policy) => User is not { } user || user.May(policy);

    private Guid? Id(string claim) => User?.FindFirstValue(claim) is { } id ? Guid.Parse(id) : null;
}
