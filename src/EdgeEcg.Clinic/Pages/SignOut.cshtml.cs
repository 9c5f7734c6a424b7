using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using Microsoft.AspNetCore.Identity;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.RazorPages;

namespace EdgeEcg.Clinic.Pages;

/// <summary>Ends all of the reader's sessions, so that a copied cookie is of no use afterwards.</summary>
internal sealed class SignOutModel(SignInManager<StaffMember> signIn) : PageModel
{
    public IActionResult OnGet() => LocalRedirect("/");

    public async Task<IActionResult> OnPostAsync()
    {
        if (await signIn.UserManager.GetUserAsync(User) is { } reader)
        {
            await signIn.UserManager.UpdateSecurityStampAsync(reader);
        }

        await signIn.SignOutAsync();
        return LocalRedirect(AccessRules.SignInPath);
    }
}
