using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Identity;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.RazorPages;

namespace EdgeEcg.Clinic.Pages;

/// <summary>Signs in by a one-time link or by password.</summary>
[AllowAnonymous]
internal sealed class SignInModel(SignInManager<StaffMember> signIn, StaffRegister readers) : PageModel
{
    public string? Name { get; private set; }

    public string? Refusal { get; private set; }

    public async Task<IActionResult> OnGetAsync(string? token, CancellationToken cancellation)
    {
        // A link checker's HEAD must not use the link up.
        var redeem = token is not null && HttpMethods.IsGet(Request.Method);
        if (redeem && await readers.RedeemLinkAsync(token!, cancellation) is { } reader)
        {
            await signIn.SignInAsync(reader, isPersistent: false);
            return LocalRedirect(Policies.Home(reader.Role));
        }

        return signIn.IsSignedIn(User) ? LocalRedirect("/")
            : redeem ? Refuse("This link was used already, or has expired. Ask for a new one.")
            : Page();
    }

    public async Task<IActionResult> OnPostAsync(string? name, string? password, string? next)
    {
        Name = name?.Trim() ?? "";
        if (await signIn.UserManager.FindByNameAsync(Name) is not { PasswordHash: not null } reader)
        {
            // As slow as a wrong password, so that the time does not tell who has an account.
            signIn.UserManager.PasswordHasher.HashPassword(new StaffMember(), password ?? "");
        }
        else if ((await signIn.PasswordSignInAsync(reader, password ?? "", false, lockoutOnFailure: true)).Succeeded)
        {
            return LocalRedirect(Url.IsLocalUrl(next) && next.All(char.IsAscii) ? next : "/");
        }

        return Refuse($"The name or password is wrong. After {AccessRules.WrongPasswordsAllowed} wrong passwords, "
            + $"a name is locked for {AccessRules.LockOut.TotalMinutes} minutes.");
    }

    private PageResult Refuse(string why)
    {
        (Refusal, Response.StatusCode) = (why, StatusCodes.Status403Forbidden);
        return Page();
    }
}
