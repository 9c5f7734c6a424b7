using EdgeEcg.Clinic.Data;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Identity;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.RazorPages;

namespace EdgeEcg.Clinic.Pages;

/// <summary>Sets or changes the reader's password.</summary>
internal sealed class AccountModel(SignInManager<StaffMember> signIn, UserManager<StaffMember> readers) : PageModel
{
    public bool HasPassword { get; private set; }

    public bool Saved { get; private set; }

    public string? Refusal { get; private set; }

    public async Task OnGetAsync(bool saved) =>
        (HasPassword, Saved) = (await readers.GetUserAsync(User) is { PasswordHash: not null }, saved);

    public async Task<IActionResult> OnPostAsync(string? current, string? password, string? again)
    {
        if (await readers.GetUserAsync(User) is not { } reader)
        {
            return Challenge();
        }

        HasPassword = reader.PasswordHash is not null;
        Refusal = await TrySetAsync(reader, current ?? "", password ?? "", again ?? "");
        if (Refusal is not null)
        {
            Response.StatusCode = StatusCodes.Status400BadRequest;
            return Page();
        }

        await signIn.RefreshSignInAsync(reader);
        return LocalRedirect("/account?saved=true");
    }

    private async Task<string?> TrySetAsync(StaffMember reader, string current, string password, string again)
    {
        if (password != again)
        {
            return "The two new passwords differ.";
        }

        if (HasPassword && !(await signIn.CheckPasswordSignInAsync(reader, current, lockoutOnFailure: true)).Succeeded)
        {
            return "The current password is wrong, or was wrong too often.";
        }

        var result = HasPassword
            ? await readers.ChangePasswordAsync(reader, current, password)
            : await readers.AddPasswordAsync(reader, password);
        return result.Succeeded ? null : string.Join(' ', result.Errors.Select(error => error.Description));
    }
}
