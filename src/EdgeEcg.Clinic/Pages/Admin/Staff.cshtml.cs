using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Pages.Admin;

/// <summary>Lists and adds staff.</summary>
internal sealed class StaffModel(ClinicDb db, SiteRegister sites, StaffRegister staff) : ListPage
{
    public List<Site> Sites { get; private set; } = [];

    public List<StaffMember> Staff { get; private set; } = [];

    public static string WayIn(StaffMember member, TimeProvider clock) => member switch
    {
        _ when member.LockoutEnd > clock.GetUtcNow() => "Locked out for now",
        { PasswordHash: null } => "A link only",
        { TwoFactorEnabled: true } => "Password and authenticator",
        _ => "Password",
    };

    public static string LinkNote(string link) => WithSecret(
        $"Give them this link, which signs in once within {StaffRegister.LinkLifetime.TotalMinutes} minutes. "
            + "Opening it uses it, so do not send it through a chat that previews links.",
        link);

    /// <param name="site">Empty for all sites.</param>
    public Task<IActionResult> OnPostAsync(string? name, Role role, Guid? site) => SubmitAsync(async () =>
    {
        var member = await staff.AddAsync(name ?? "", role, site == Guid.Empty ? null : await sites.ChosenAsync(site))
            ?? throw new ClinicException($"The name '{name}' is taken. Choose another.");
        return LinkNote(Origin + await staff.IssueLinkAsync(member));
    });

    protected override async Task<bool> LoadAsync()
    {
        Sites = await sites.ListAsync();
        Staff = await PartOfAsync(db.Staff.Include(member => member.Site).OrderBy(member => member.NormalizedUserName));
        return true;
    }
}
