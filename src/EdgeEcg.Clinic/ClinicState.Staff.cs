using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic;

// Sites and staff. A site that is not named is the only one.
internal sealed partial class ClinicState
{
    /// <summary>In place of a site's name: a member of staff who works for all of them.</summary>
    public const string AllSites = "*";

    public Task AddSiteAsync(string name) => UseAsync((SiteRegister sites) => sites.AddAsync(name));

    /// <summary>Adds a person, who has no password yet. False when the name is taken.</summary>
    public Task<bool> AddStaffAsync(string name, Role role = Role.Physician, string? site = null) =>
        UseAsync(async (SiteRegister sites, StaffRegister staff) =>
            await staff.AddAsync(name, role, site == AllSites ? null : await sites.FindAsync(site)) is not null);

    /// <summary>Changes a person's role, site or both. Null keeps what they have.</summary>
    public Task ChangeStaffAsync(string name, Role? role, string? site) =>
        UseAsync(async (SiteRegister sites, StaffRegister staff) =>
        {
            var member = await staff.FindAsync(name);
            var place = site is null ? member.Site : site == AllSites ? null : await sites.FindAsync(site);
            await staff.ChangeAsync(member, role ?? member.Role, place);
            return member;
        });

    public Task RemoveStaffAsync(string name) =>
        UseAsync<StaffRegister>(async staff => await staff.RemoveAsync(await staff.FindAsync(name)));

    /// <summary>Forgets a person's password and authenticator, and signs them out everywhere.</summary>
    public Task ResetPasswordAsync(string name) =>
        UseAsync<StaffRegister>(async staff => await staff.ResetAsync(await staff.FindAsync(name)));

    public Task<bool> HasStaffAsync(CancellationToken cancellation = default) =>
        UseAsync((ClinicDb db) => db.Staff.AnyAsync(cancellation));

    /// <summary>A link that signs a person in once, within an hour.</summary>
    /// <param name="address">The clinic as they reach it; by default, where it last listened.</param>
    public Task<Uri> CreateSignInLinkAsync(string name, Uri? address = null) =>
        UseAsync(async (StaffRegister staff) =>
            new Uri(address ?? LastAddress, await staff.IssueLinkAsync(await staff.FindAsync(name))));
}
