using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Identity;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace EdgeEcg.Clinic.Access;

/// <summary>The ways in: a link or a password, and then the authenticator's code if the person has one.</summary>
internal sealed class StaffSignIn(
    UserManager<StaffMember> users,
    IHttpContextAccessor requests,
    IUserClaimsPrincipalFactory<StaffMember> claims,
    IOptions<IdentityOptions> options,
    ILogger<SignInManager<StaffMember>> log,
    IAuthenticationSchemeProvider schemes,
    IUserConfirmation<StaffMember> confirmation,
    GuessGate gate,
    AuditTrail audit,
    ClinicDb db) : SignInManager<StaffMember>(users, requests, claims, options, log, schemes, confirmation)
{
    /// <summary>The person whom the last attempt named.</summary>
    public StaffMember? Member { get; private set; }

    public async Task<SignInResult> ByLinkAsync(StaffMember member) =>
        await NoteAsync(member, "link", await SignInOrTwoFactorAsync(member, isPersistent: false));

    public Task<SignInResult> ByPasswordAsync(string name, string password) => InTurnAsync(async () =>
    {
        if (await UserManager.FindByNameAsync(name) is { PasswordHash: not null } member)
        {
            if (!await UserManager.IsLockedOutAsync(member))
            {
                return await NoteAsync(member, "password", await PasswordSignInAsync(member, password, false, true));
            }

            await NoteAsync(member, "password", SignInResult.LockedOut);
        }

        // As slow as a wrong password, so that the time does not tell who has an account.
        UserManager.PasswordHasher.HashPassword(new StaffMember(), password);
        return SignInResult.Failed;
    });

    public Task<SignInResult> ByCodeAsync(string code) => InTurnAsync(async () =>
        await GetTwoFactorAuthenticationUserAsync() is { TwoFactorEnabled: true } member
            ? await NoteAsync(member, "code", await TwoFactorAuthenticatorSignInAsync(code, false, false))
            : SignInResult.NotAllowed);

    /// <summary>Asks one who is signed in for their password again, before their way in is changed.</summary>
    public async Task<bool> ConfirmAsync(StaffMember member, string? password) => (await InTurnAsync(
        () => CheckPasswordSignInAsync(member, password ?? "", lockoutOnFailure: true))).Succeeded;

    private Task<SignInResult> InTurnAsync(Func<Task<SignInResult>> check) => gate.PassAsync(
        async () =>
        {
            // A session's person was read before the wait, and the count of wrong guesses may have risen since.
            foreach (var known in db.ChangeTracker.Entries<StaffMember>().ToList())
            {
                await known.ReloadAsync();
            }

            return await check();
        },
        Context.RequestAborted);

    private async Task<SignInResult> NoteAsync(StaffMember member, string means, SignInResult result)
    {
        Member = member;
        var action = result switch
        {
            { Succeeded: true } => $"signed in with a {means}",
            { RequiresTwoFactor: true } => $"gave a right {means}, and was asked for a code",
            { IsLockedOut: true } => "was locked out",
            _ => $"gave a wrong {means}",
        };

        // Identity passes over a save that lost to another replica's, and leaves it pending.
        db.Entry(member).State = EntityState.Unchanged;
        await audit.WriteAsync(AuditKind.Access, action, member, member);
        return result;
    }
}
