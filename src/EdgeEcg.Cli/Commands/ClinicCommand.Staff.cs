using System.CommandLine;
using System.Text.Json.Nodes;
using EdgeEcg.Clinic;
using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Hosting;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Cli.Commands;

// The commands for sites and staff.
internal static partial class ClinicCommand
{
    private static Command[] StaffCommands() =>
        [AddStaff(), ChangeStaff(), SignInLink(), RemoveStaff(), Staff(), AddSite(), RenameSite(), Sites()];

    private static Command AddStaff()
    {
        var (name, url) = (Name("The name that the person signs in with."), Url());
        var (role, site) = (RoleOption("By default, physician."), new StaffSite());
        var command = new Command("add-staff", "Let a person in, and print a one-time sign-in link.")
        {
            name, role, site.One, site.All, url,
        };
        return OnState(command, Check, async (parsed, state, _) =>
        {
            var (person, post) = (parsed.GetRequiredValue(name), Given(parsed, role) ?? Role.Physician);
            if (!await state.AddStaffAsync(person, post, site.Read(parsed)))
            {
                throw new ClinicException($"The name '{person}' is taken. For a new link, use `clinic sign-in-link`.");
            }

            PrintLink(parsed, await state.CreateSignInLinkAsync(person, Address(parsed.GetValue(url))));
        });

        void Check(ParseResult parsed) =>
            _ = (Names.Checked(parsed.GetRequiredValue(name)), Address(parsed.GetValue(url)), site.Read(parsed));
    }

    private static Command ChangeStaff()
    {
        var (name, role, site) = (Name("The person."), RoleOption("The new role."), new StaffSite());
        var command = new Command("change-staff", "Change a person's role or site.") { name, role, site.One, site.All };
        return OnState(command, null, (parsed, state, _) => (Given(parsed, role), site.Read(parsed)) switch
        {
            (null, null) => throw ClinicException.WrongUsage("Give --role, --site or --all-sites."),
            var (post, place) => state.ChangeStaffAsync(parsed.GetRequiredValue(name), post, place),
        });
    }

    private static Command SignInLink()
    {
        var (name, url) = (Name("The person."), Url());
        var reset = new Option<bool>("--reset-password")
        {
            Description = "Also forget the person's password and authenticator, and end their sessions.",
        };
        var command = new Command("sign-in-link", "Print a new one-time sign-in link.") { name, url, reset };
        return OnState(command, null, async (parsed, state, _) =>
        {
            var (person, address) = (parsed.GetRequiredValue(name), Address(parsed.GetValue(url)));
            if (parsed.GetValue(reset))
            {
                await state.ResetPasswordAsync(person);
            }

            PrintLink(parsed, await state.CreateSignInLinkAsync(person, address));
        });
    }

    private static Command RemoveStaff()
    {
        var name = Name("The person.");
        return OnState(
            new Command("remove-staff", "End a person's access at once.") { name },
            null,
            (parsed, state, _) => state.RemoveStaffAsync(parsed.GetRequiredValue(name)));
    }

    private static Command Staff()
    {
        var json = CommonOptions.Json();
        return OnState(new Command("staff", "List the staff.") { json }, null, async (parsed, state, cancellation) =>
        {
            var staff = await state.UseAsync((ClinicDb db) =>
                db.Staff.Include(member => member.Site).OrderBy(member => member.UserName).ToListAsync(cancellation));
            foreach (var member in staff)
            {
                var (role, site) = (CommonOptions.Word(member.Role), member.Site?.Name);
                Print(parsed, parsed.GetValue(json)
                    ? JsonLine.Of(new JsonObject { ["name"] = member.UserName, ["role"] = role, ["site"] = site })
                    : $"{role,-13}  {member.UserName} ({site ?? "all sites"})");
            }
        });
    }

    private static Command AddSite()
    {
        var name = Name("The site's name.");
        return OnState(
            new Command("add-site", "Add a site, which sees only its own patients and devices.") { name },
            parsed => Names.Checked(parsed.GetRequiredValue(name)),
            (parsed, state, _) => state.AddSiteAsync(parsed.GetRequiredValue(name)));
    }

    private static Command RenameSite()
    {
        var (name, site) = (Name("The site's new name."), SiteOption());
        return OnState(
            new Command("rename-site", "Give a site another name.") { name, site },
            null,
            (parsed, state, _) => state.UseAsync<SiteRegister>(async sites =>
                await sites.RenameAsync(await sites.FindAsync(parsed.GetValue(site)), parsed.GetRequiredValue(name))));
    }

    private static Command Sites() => OnState(new Command("sites", "List the sites."), null, async (parsed, state, _) =>
        (await state.UseAsync((SiteRegister sites) => sites.ListAsync())).ForEach(site => Print(parsed, site.Name)));

    private static Argument<string> Name(string description) => new("NAME")
    {
        Description = description,
        Validators =
        {
            result =>
            {
                foreach (var token in result.Tokens.Where(token => token.Value.StartsWith('-')))
                {
                    result.AddError($"Unknown option '{token.Value}'.");
                }
            },
        },
    };

    private static Option<Role> RoleOption(string description) => CommonOptions.Choice<Role>("--role", description);

    private static Role? Given(ParseResult parsed, Option<Role> role) =>
        parsed.GetResult(role) is null ? null : parsed.GetValue(role);

    private static Option<string> SiteOption() =>
        new("--site") { Description = "The site's name. Needed once there are several.", HelpName = "SITE" };

    private static Option<string> Url() => new("--url")
    {
        Description = "The clinic as others reach it. By default, where it last listened.",
        HelpName = "URL",
    };

    private static Uri? Address(string? url) => url is null ? null : Listening.CheckedAddress(url);

    private static void PrintLink(ParseResult parsed, Uri link)
    {
        parsed.InvocationConfiguration.Error.WriteLine(
            $"This link signs in once, within {StaffRegister.LinkLifetime.TotalMinutes} minutes:");
        Print(parsed, link.AbsoluteUri);
    }

    /// <summary>The flags that say where a member of staff works.</summary>
    private sealed class StaffSite
    {
        public Option<string> One { get; } = SiteOption();

        public Option<bool> All { get; } = new("--all-sites") { Description = "The person works for every site." };

        public string? Read(ParseResult parsed) => !parsed.GetValue(All) ? parsed.GetValue(One)
            : parsed.GetValue(One) is null ? ClinicState.AllSites
            : throw ClinicException.WrongUsage("Give --site or --all-sites, not both.");
    }
}
