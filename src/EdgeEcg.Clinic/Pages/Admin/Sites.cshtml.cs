using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using Microsoft.AspNetCore.Mvc;

namespace EdgeEcg.Clinic.Pages.Admin;

/// <summary>The sites, and how long each waits before a device's trouble is an alert.</summary>
internal sealed class SitesModel(SiteRegister sites) : FormPage
{
    public List<Site> Sites { get; private set; } = [];

    public static (string Field, string Label, int Minutes)[] Times(Site site) =>
    [
        ("silent", "Silent", site.SilentMinutes), ("unreadable", "Unreadable", site.UnreadableMinutes),
        ("flat", "Nearly flat", site.FlatMinutes),
    ];

    public Task<IActionResult> OnPostAddAsync(string? added) =>
        SubmitAsync(() => sites.AddAsync(added ?? ""), "The site is added.");

    public Task<IActionResult> OnPostChangeAsync(Guid site, string? name, int silent, int unreadable, int flat) =>
        SubmitAsync(
            async () => await sites.ChangeAsync(await sites.ChosenAsync(site), name ?? "", silent, unreadable, flat),
            "The site is saved.");

    protected override async Task<bool> LoadAsync()
    {
        Sites = await sites.ListAsync();
        return true;
    }
}
