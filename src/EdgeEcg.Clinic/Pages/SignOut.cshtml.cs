using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using Microsoft.AspNetCore.Identity;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.RazorPages;

namespace EdgeEcg.Clinic.Pages;

/// <summary>Ends all of a person's sessions, so that a copied cookie is of no use afterwards.</summary>
internal sealed class SignOutModel(SignInManager<StaffMember> signIn, AuditTrail audit) : PageModel
{
    public IActionResult OnGet() => LocalRedirect(User.Home());

    public async Task<IActionResult> OnPostAsync()
    {
        if (await signIn.UserManager.GetUserAsync(User) is { } member)
        {
            await audit.WriteAsync(AuditKind.Access, "signed out", member);
            await signIn.UserManager.UpdateSecurityStampAsync(member);
        }

        await signIn.SignOutAsync();
        return LocalRedirect(AccessRules.SignInPath);
    }
}
