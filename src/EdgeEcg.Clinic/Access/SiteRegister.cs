using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Access;

/// <summary>The sites that the caller may see.</summary>
internal sealed class SiteRegister(ClinicDb db, AuditTrail audit)
{
    public Task<List<Site>> ListAsync() => db.Sites.OrderBy(site => site.Name).ToListAsync();

    public async Task<Site> AddAsync(string name)
    {
        if (db.VisibleSiteId is not null)
        {
            throw new ClinicException("Only an administrator of all sites can add one.");
        }

        var site = db.Add(new Site { Name = await FreeNameAsync(name, null) }).Entity;
        await audit.WriteAsync(AuditKind.Change, $"added the site {site.Name}", site);
        return site;
    }

    public async Task RenameAsync(Site site, string name)
    {
        (var old, site.Name) = (site.Name, await FreeNameAsync(name, site));
        await audit.WriteAsync(AuditKind.Change, $"renamed the site {old} to {site.Name}", site);
    }

    public async Task ChangeAsync(Site site, string name, int silent, int unreadable, int flat)
    {
        if (new[] { silent, unreadable, flat }.Any(minutes => minutes is < Site.FewestMinutes or > Site.MostMinutes))
        {
            throw ClinicException.WrongUsage($"Each time must be {Site.FewestMinutes} to {Site.MostMinutes} minutes.");
        }

        site.Name = await FreeNameAsync(name, site);
        (site.SilentMinutes, site.UnreadableMinutes, site.FlatMinutes) = (silent, unreadable, flat);
        var times = $"{silent} min silent, {unreadable} unreadable or {flat} nearly flat";
        await audit.WriteAsync(AuditKind.Change, $"saved the site {site.Name}, with alerts after {times}", site);
    }

    /// <summary>The site that a form chose. A form leaves it out when there is only one.</summary>
    public async Task<Site> ChosenAsync(Guid? id) => id is null
        ? await FindAsync(null)
        : await db.Sites.SingleOrDefaultAsync(site => site.Id == id) ?? throw new ClinicException("Choose a site.");

    /// <summary>
    /// The site of that name. Without a name, the only one: with several, a guess could leak records.
    /// </summary>
    public async Task<Site> FindAsync(string? name)
    {
        var sites = await ListAsync();
        var known = string.Join(", ", sites.Select(site => site.Name));
        return name is null
            ? sites is [var only] ? only : throw ClinicException.WrongUsage($"Name the site, one of: {known}.")
            : sites.Find(site => IsNamed(site, name))
                ?? throw new ClinicException($"There is no site named '{name}'. There are: {known}.");
    }

    private static bool IsNamed(Site site, string name) =>
        site.Name.Equals(Names.Checked(name), StringComparison.OrdinalIgnoreCase);

    private async Task<string> FreeNameAsync(string name, Site? own) =>
        (await db.Sites.IgnoreQueryFilters().AsNoTracking().ToListAsync())
            .Any(site => site.Id != own?.Id && IsNamed(site, name))
            ? throw new ClinicException($"There is a site named '{name}' already.")
            : Names.Checked(name);
}
