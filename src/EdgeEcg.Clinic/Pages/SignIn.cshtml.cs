using EdgeEcg.Clinic.Access;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.RazorPages;
using SignInResult = Microsoft.AspNetCore.Identity.SignInResult;

namespace EdgeEcg.Clinic.Pages;

/// <summary>Signs in by a one-time link or by password, and then by code for one who has an authenticator.</summary>
[AllowAnonymous]
internal sealed class SignInModel(StaffSignIn signIn, StaffRegister staff) : PageModel
{
    private static readonly string LockOut = $"After {AccessRules.WrongPasswordsAllowed} wrong tries, a name is locked "
        + $"for {AccessRules.LockOut.TotalMinutes} minutes.";

    [BindProperty(SupportsGet = true)]
    public string? Next { get; set; }

    public string? Name { get; private set; }

    public string? Refusal { get; private set; }

    public bool NeedsCode { get; private set; }

    public async Task<IActionResult> OnGetAsync(string? token, CancellationToken cancellation)
    {
        // A link checker's HEAD must not use the link up.
        var redeem = token is not null && HttpMethods.IsGet(Request.Method);
        if (redeem && await staff.RedeemLinkAsync(token!, cancellation) is { } member)
        {
            return Answer(await signIn.ByLinkAsync(member), "");
        }

        return signIn.IsSignedIn(User) ? LocalRedirect(User.Home())
            : redeem ? Answer(SignInResult.Failed, "This link was used already, or has expired. Ask for a new one.")
            : Page();
    }

    public async Task<IActionResult> OnPostAsync(string? name, string? password)
    {
        Name = Names.Tidied(name?.Trim() ?? "");
        return Answer(await signIn.ByPasswordAsync(Name, password ?? ""), $"The name or password is wrong. {LockOut}");
    }

    public async Task<IActionResult> OnPostCodeAsync(string? code)
    {
        var result = await signIn.ByCodeAsync(code ?? "");
        NeedsCode = !result.IsNotAllowed;
        return Answer(result, NeedsCode ? $"The code is wrong, or was used already. {LockOut}" : "That took too long.");
    }

    private IActionResult Answer(SignInResult result, string refusal)
    {
        if (result.Succeeded)
        {
            // "/" is where everyone is sent from at first, and it is not every role's.
            var leads = Next is not (null or "/") && Url.IsLocalUrl(Next) && Next.All(char.IsAscii);
            return LocalRedirect(leads ? Next! : Policies.Home(signIn.Member!.Role));
        }

        if (result.RequiresTwoFactor)
        {
            NeedsCode = true;
        }
        else
        {
            (Refusal, Response.StatusCode) = (refusal, StatusCodes.Status403Forbidden);
        }

        return Page();
    }
}
