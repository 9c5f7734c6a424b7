using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Pages.Admin;

/// <summary>
/// One member of staff. An administrator gets no link without a reset, which the person would notice.
/// </summary>
internal sealed class MemberModel(ClinicDb db, SiteRegister sites, StaffRegister staff) : FormPage
{
    [FromRoute]
    public Guid Id { get; set; }

    public StaffMember Member { get; private set; } = null!;

    public List<Site> Sites { get; private set; } = [];

    /// <param name="site">Empty for all sites.</param>
    public Task<IActionResult> OnPostChangeAsync(Role role, Guid? site) => SubmitAsync(
        async () => await staff.ChangeAsync(Member, role, site == Guid.Empty ? null : await sites.ChosenAsync(site)),
        "The role and site are saved.");

    public Task<IActionResult> OnPostResetAsync() => SubmitAsync(async () =>
    {
        await staff.ResetAsync(Member);
        return StaffModel.LinkNote(Origin + await staff.IssueLinkAsync(Member));
    });

    public Task<IActionResult> OnPostRemoveAsync() =>
        SubmitAsync(() => staff.RemoveAsync(Member), "The person is removed.", () => "/staff");

    protected override async Task<bool> LoadAsync()
    {
        if (await db.Staff.SingleOrDefaultAsync(one => one.Id == Id) is not { } member)
        {
            return false;
        }

        (Member, Sites) = (member, await sites.ListAsync());
        return true;
    }
}
