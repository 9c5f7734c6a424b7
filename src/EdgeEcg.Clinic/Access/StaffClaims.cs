using System.Security.Claims;
using EdgeEcg.Clinic.Data;
using Microsoft.AspNetCore.Identity;
using Microsoft.Extensions.Options;

namespace EdgeEcg.Clinic.Access;

/// <summary>Puts a person's role and site in the session. It is made anew at each request.</summary>
internal sealed class StaffClaims(IOptions<IdentityOptions> options) : IUserClaimsPrincipalFactory<StaffMember>
{
    public Task<ClaimsPrincipal> CreateAsync(StaffMember user) => Task.FromResult(new ClaimsPrincipal(
        new ClaimsIdentity(
            [
                new(ClaimTypes.NameIdentifier, user.Id.ToString()),
                new(ClaimTypes.Name, user.UserName!),
                new(ClaimTypes.Role, user.Role.ToString()),
                new(Caller.SiteClaim, user.SiteId?.ToString() ?? Caller.EverySite),
                new(options.Value.ClaimsIdentity.SecurityStampClaimType, user.SecurityStamp!),
            ],
            IdentityConstants.ApplicationScheme)));
}
