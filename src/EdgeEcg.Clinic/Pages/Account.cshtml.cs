using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using Microsoft.AspNetCore.Identity;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Pages;

/// <summary>A person's own password and authenticator. Each change ends their other sessions.</summary>
internal sealed class AccountModel(
    ClinicDb db, StaffSignIn signIn, UserManager<StaffMember> users, AuditTrail audit, Caller caller) : FormPage
{
    public StaffMember Member { get; private set; } = null!;

    public bool HasPassword => Member.PasswordHash is not null;

    /// <summary>The authenticator's key, while it waits for its first code. It is never shown afterwards.</summary>
    public string? Key { get; private set; }

    public Task<IActionResult> OnPostAsync(string? current, string? password, string? again) => SubmitAsync(
        async () =>
        {
            if (password != again)
            {
                throw new ClinicException("The two new passwords differ.");
            }

            if (HasPassword)
            {
                await ConfirmAsync(current);
            }

            await ChangeAsync("set a password", () => HasPassword
                ? users.ChangePasswordAsync(Member, current!, password ?? "")
                : users.AddPasswordAsync(Member, password ?? ""));
        },
        "Your password is saved.");

    public Task<IActionResult> OnPostKeyAsync(string? current) => SubmitAsync(
        async () =>
        {
            await ConfirmAsync(current);
            await ChangeAsync("began to set up an authenticator", () => Member.TwoFactorEnabled
                ? throw new ClinicException("Your authenticator is on already.")
                : users.ResetAuthenticatorKeyAsync(Member));
        },
        "Now give the key to your authenticator app.");

    public Task<IActionResult> OnPostConfirmAsync(string? code) => SubmitAsync(
        async () => await (Key is not null
            && await users.VerifyTwoFactorTokenAsync(Member, TokenOptions.DefaultAuthenticatorProvider, code ?? "")
                ? ChangeAsync("turned their authenticator on", () => users.SetTwoFactorEnabledAsync(Member, true))
                : throw new ClinicException("The code is wrong. Check the phone's clock, and try the next code.")),
        "Your authenticator is on.");

    public Task<IActionResult> OnPostOffAsync(string? current) => SubmitAsync(
        async () =>
        {
            await ConfirmAsync(current);
            db.RemoveRange(await db.UserTokens.Where(token => token.UserId == Member.Id).ToListAsync());
            await ChangeAsync("turned their authenticator off", () => users.SetTwoFactorEnabledAsync(Member, false));
        },
        "Your authenticator is off.");

    protected override async Task<bool> LoadAsync()
    {
        Member = await db.Users.Include(member => member.Site).SingleAsync(member => member.Id == caller.StaffId);
        Key = Member.TwoFactorEnabled ? null : await users.GetAuthenticatorKeyAsync(Member);
        return true;
    }

    private async Task ConfirmAsync(string? password)
    {
        if (!await signIn.ConfirmAsync(Member, password))
        {
            throw new ClinicException("The current password is wrong, or was wrong too often.");
        }
    }

    private async Task ChangeAsync(string action, Func<Task<IdentityResult>> change)
    {
        await using var transaction = await db.Database.BeginTransactionAsync();
        StaffRegister.Check(await change());
        await audit.WriteAsync(AuditKind.Change, action, Member);
        await transaction.CommitAsync();
        await signIn.RefreshSignInAsync(Member);
    }
}
