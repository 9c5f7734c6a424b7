using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using Microsoft.AspNetCore.Identity;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Access;

/// <summary>The people who may sign in, and the one-time links that let them in without a password.</summary>
internal sealed class StaffRegister(
    ClinicDb db, UserManager<StaffMember> users, AuditTrail audit, Caller caller, TimeProvider clock)
{
    public static readonly TimeSpan LinkLifetime = TimeSpan.FromHours(1);

    public static string Word(Role role) => role switch
    {
        Role.HealthWorker => "health worker",
        Role.Physician => "physician",
        _ => "administrator",
    };

    /// <summary>Adds a person, who has no password yet. Null when the name is taken, at any site.</summary>
    /// <param name="site">Null for every site.</param>
    public async Task<StaffMember?> AddAsync(string name, Role role, Site? site)
    {
        var member = new StaffMember { UserName = Names.Checked(name) };
        var post = Appoint(member, role, site);
        await using var transaction = await db.Database.BeginTransactionAsync();
        if (await users.FindByNameAsync(member.UserName) is not null)
        {
            return null;
        }

        Check(await users.CreateAsync(member));
        await audit.WriteAsync(AuditKind.Change, $"added {member.UserName} as {post}", member);
        await transaction.CommitAsync();
        return member;
    }

    public async Task<StaffMember> FindAsync(string name)
    {
        var key = users.NormalizeName(Names.Checked(name));
        return await db.Staff.Include(member => member.Site).SingleOrDefaultAsync(m => m.NormalizedUserName == key)
            ?? throw new ClinicException($"There is no member of staff named '{name}'.");
    }

    /// <summary>Holds from the person's next request.</summary>
    public Task ChangeAsync(StaffMember member, Role role, Site? site)
    {
        RefuseSelf(member);
        return audit.WriteAsync(AuditKind.Change, $"made {member.UserName} {Appoint(member, role, site)}", member);
    }

    /// <summary>Ends the person's access, and frees the name. What they signed keeps it.</summary>
    public async Task RemoveAsync(StaffMember member)
    {
        RefuseSelf(member);
        await ForgetSecretsAsync(member);
        (member.RemovedAt, member.NormalizedUserName) = (clock.UtcNow(), null);
        await audit.WriteAsync(AuditKind.Change, $"removed {member.UserName}", member);
    }

    /// <summary>Forgets the password and the authenticator, ends the person's sessions and lifts a lock-out.</summary>
    public async Task ResetAsync(StaffMember member)
    {
        await ForgetSecretsAsync(member);
        await audit.WriteAsync(AuditKind.Change, $"reset the sign-in of {member.UserName}", member);
    }

    /// <summary>Gives a link's path. The person's earlier links stop working.</summary>
    public async Task<string> IssueLinkAsync(StaffMember member)
    {
        var (token, expiresAt) = (Tokens.New(), clock.UtcNow() + LinkLifetime);
        await db.SignInLinks.Where(link => link.StaffId == member.Id).ExecuteDeleteAsync();
        db.Add(new SignInLink { TokenSha256 = Tokens.Hash(token), StaffId = member.Id, ExpiresAt = expiresAt });
        await audit.WriteAsync(AuditKind.Change, $"made a sign-in link for {member.UserName}", member);
        return $"{AccessRules.SignInPath}?token={token}";
    }

    /// <summary>Uses a link up. Of several who try at once, only the one whose delete took effect gets in.</summary>
    public async Task<StaffMember?> RedeemLinkAsync(string token, CancellationToken cancellation)
    {
        var (hash, now) = (Tokens.Hash(token), clock.UtcNow());
        var valid = db.SignInLinks.Where(link => link.TokenSha256 == hash && link.ExpiresAt > now);
        var member = await valid.Select(link => link.Staff).SingleOrDefaultAsync(cancellation);
        return member is not null && await valid.ExecuteDeleteAsync(cancellation) == 1 ? member : null;
    }

    public static void Check(IdentityResult result)
    {
        if (!result.Succeeded)
        {
            throw new ClinicException(string.Join(' ', result.Errors.Select(error => error.Description)));
        }
    }

    /// <summary>Gives the post in words.</summary>
    private string Appoint(StaffMember member, Role role, Site? site)
    {
        if (!Enum.IsDefined(role))
        {
            throw ClinicException.WrongUsage("Choose a role.");
        }

        if (caller.SiteId is { } own && site?.Id != own)
        {
            throw new ClinicException("You can appoint staff to your own site only.");
        }

        (member.Role, member.SiteId) = (role, site?.Id);
        return $"{Word(role)} at {site?.Name ?? "all sites"}";
    }

    private void RefuseSelf(StaffMember member)
    {
        if (member.Id == caller.StaffId)
        {
            throw new ClinicException("Another administrator must change or remove your own account.");
        }
    }

    private async Task ForgetSecretsAsync(StaffMember member)
    {
        (member.PasswordHash, member.TwoFactorEnabled) = (null, false);
        (member.LockoutEnd, member.AccessFailedCount) = (null, 0);

        // The second stamp keeps a request that is under way from saving the old secrets back.
        (member.SecurityStamp, member.ConcurrencyStamp) = (Tokens.New(), Guid.NewGuid().ToString());
        db.RemoveRange(await db.UserTokens.Where(token => token.UserId == member.Id).ToListAsync());
        db.RemoveRange(await db.SignInLinks.Where(link => link.StaffId == member.Id).ToListAsync());
    }
}
