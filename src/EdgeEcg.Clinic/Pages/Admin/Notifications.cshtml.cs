using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Notifying;
using Microsoft.AspNetCore.Mvc;

namespace EdgeEcg.Clinic.Pages.Admin;

/// <summary>Who is told of each site's alerts.</summary>
internal sealed class NotificationsModel(SiteRegister sites, RecipientRegister recipients, ClinicOptions options)
    : FormPage
{
    public List<Site> Sites { get; private set; } = [];

    public List<Recipient> Recipients { get; private set; } = [];

    public Dictionary<Guid, EscalationTimes> Times { get; } = [];

    public bool HasMailServer => options.Mail is not null;

    public Task<IActionResult> OnPostAddAsync(Guid? site, string? address, int tier, bool urgentOnly) =>
        SubmitAsync(async () =>
            (await recipients.AddAsync(await sites.ChosenAsync(site), address, tier, urgentOnly)).Secret is { } secret
                ? WithSecret("The webhook is added. Its messages are signed with this secret, shown only now:", secret)
                : "The address is added. Send it a test.");

    public Task<IActionResult> OnPostTestAsync(Guid recipient) => SubmitAsync(
        () => recipients.TestAsync(Chosen(recipient), HttpContext.RequestAborted), "The test message was accepted.");

    public Task<IActionResult> OnPostRemoveAsync(Guid recipient) =>
        SubmitAsync(() => recipients.RemoveAsync(Chosen(recipient)), "The recipient is removed.");

    public Task<IActionResult> OnPostTimesAsync(Guid site, int urgent, int other) => SubmitAsync(
        async () => await recipients.SetTimesAsync(await sites.ChosenAsync(site), urgent, other),
        "The times are saved.");

    protected override async Task<bool> LoadAsync()
    {
        (Sites, Recipients) = (await sites.ListAsync(), await recipients.ListAsync());
        foreach (var site in Sites)
        {
            Times[site.Id] = await recipients.TimesAsync(site);
        }

        return true;
    }

    private Recipient Chosen(Guid id) =>
        Recipients.Find(one => one.Id == id) ?? throw new ClinicException("That recipient is not there any more.");
}
