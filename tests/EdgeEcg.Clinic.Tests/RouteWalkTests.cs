using System.Net;
using System.Text.RegularExpressions;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Formats.Flagged;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Microsoft.AspNetCore.Routing;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests;

/// <summary>Calls every route and page handler in the server's own table as every kind of caller.</summary>
public sealed partial class RouteWalkTests(TestClinic clinic) : IClassFixture<TestClinic>
{
    // Part of the name of everything at the site that is walked. No other site may ever see it, and it is too long
    // to turn up in a random token.
    private const string Mark = "Quoinsworthy";

    /// <summary>Who may call what; the first match holds. A route that matches none fails the walk.</summary>
    private static readonly (string Routes, Who Who)[] Rules =
    [
        (@"\w+ /(healthz|assets/|problem/|sign-in|api/v1/openapi.json$)", Who.Anyone),
        ("POST /api/v1/enrolments$", Who.Anyone),
        ("POST /api/v1/(records|status)$", Who.Device),
        (@"\w+ /(staff|sites|audit|notifications|api/v1/health$)", Who.Administrator),
        (@"POST /patients/\S+=(Export|Erase)$", Who.Administrator),
        ("GET /agreement", Who.Physician | Who.Administrator),
        (@"POST /($|records/|patients/\S+/thresholds$|devices/\S+=Stretch$)", Who.Physician),
        (@"GET /($|worklist/|records/|api/v1/(records|fhir)|patients/\S+/(timeline|thresholds))", Who.Clinical),
        (@"POST /devices/\S+=Place$", Who.Clinical),
        (@"\w+ /(account|sign-out|live|alerts|devices|patients)(/count|/\{id:guid\})?(\?handler=\w+)?$", Who.Staff),
    ];

    [Flags]
    private enum Who
    {
        Stranger = 1,
        Device = 2,
        HealthWorker = 4,
        Physician = 8,
        Administrator = 16,
        Clinical = HealthWorker | Physician,
        Staff = Clinical | Administrator,
        Anyone = Stranger | Device | Staff,
    }

    [Fact]
    public async Task Every_route_lets_in_only_its_roles_shows_no_other_site_and_leaves_a_trail()
    {
        var (site, other) = (await clinic.SiteAsync($"{Mark} site"), await clinic.SiteAsync());
        var ids = await PopulateAsync(site);
        List<Visitor> visitors =
        [
            new(Who.Stranger, false, clinic.Stranger(), null),
            new(Who.Stranger, false, clinic.Stranger("ecg_wrong"), null),
            new(Who.Device, false, await clinic.DeviceAsync(site: site), null),
        ];
        foreach (var (place, role) in new[] { other, site }.SelectMany(p => Enum.GetValues<Role>().Select(r => (p, r))))
        {
            var browser = await clinic.StaffAsync(role, place);
            visitors.Add(new(Enum.Parse<Who>($"{role}"), place == site, browser, await FormTokenAsync(browser)));
        }

        var (routes, faults) = (Routes(), new List<string>());
        foreach (var route in routes)
        {
            var who = Rules.FirstOrDefault(rule => Regex.IsMatch(route.Name, $"^{rule.Routes}")).Who;
            if (who == 0 || !route.Endpoint.Metadata.Any(item => item is IAllowAnonymous or IAuthorizeData))
            {
                faults.Add($"{route.Name} needs a policy of its own, and a line in this test's rules");
                continue;
            }

            var path = Parameter().Replace(route.Path, found => ids[found.Groups[1].Value.ToLowerInvariant()]);
            foreach (var visitor in visitors)
            {
                if (await VisitAsync(route, path, who, visitor, ids["records"]) is { } fault)
                {
                    faults.Add($"{route.Name} as {visitor.Who}{(visitor.IsOfSite ? " of the site" : "")}: {fault}");
                }
            }
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));
        Assert.Contains(routes, route => route.Name == "POST /patients/{id:guid}?handler=Erase");
        Assert.Contains(routes, route => route.Name == "GET /api/v1/records/{id}/content");
    }

    [Fact]
    public async Task Every_table_is_kept_to_its_site_or_is_known_to_hold_no_sites_data()
    {
        // Identity's tables are searched before anyone is known. Bytes are reached only through their record.
        string[] open =
        [
            "Staff", "SignInLinks", "AspNetUserClaims", "AspNetUserLogins", "AspNetUserTokens", "Jobs",
            "RecordContents",
            "Facts", "DataProtectionKeys",
        ];

        var unfiltered = await clinic.DbAsync(db => Task.FromResult(db.Model.GetEntityTypes()
            .Where(table => table.GetDeclaredQueryFilters().Count == 0).Select(table => table.GetTableName())
                .ToList()));

        Assert.Equal(open.Order(), unfiltered.Order());
    }

    private static async Task<string> FormTokenAsync(HttpClient browser) =>
        FormToken().Match(await browser.GetStringAsync("/account")).Groups[1].Value;

    private static Task<HttpResponseMessage> SendAsync(Route route, string path, Visitor visitor, string? token) =>
        visitor.Client.SendAsync(
            new(new HttpMethod(route.Method), path)
            {
                Content = route.Method == "GET"
                    ? null
                    : new FormUrlEncodedContent([new("__RequestVerificationToken", token ?? "")]),
            },
            HttpCompletionOption.ResponseHeadersRead);

    /// <summary>What is wrong with the answer, if anything is.</summary>
    private async Task<string?> VisitAsync(Route route, string path, Who who, Visitor visitor, string recordId)
    {
        var (allowed, isStaff) = (who.HasFlag(visitor.Who), visitor.FormToken is not null);
        if (allowed && isStaff && route.Method != "GET" && !path.StartsWith("/api", StringComparison.Ordinal))
        {
            using var forged = await SendAsync(route, path, visitor, null);
            if (forged.StatusCode != HttpStatusCode.BadRequest)
            {
                return $"{forged.StatusCode} without the form's token";
            }
        }

        var audited = allowed && visitor.IsOfSite && route.Method == "GET" && who != Who.Anyone
            && route.Endpoint.Metadata.GetMetadata<ShowsNoDataAttribute>() is null;
        var before = !audited ? 0 : await clinic.DbAsync(async db =>
        {
            await db.AuditEntries.Where(entry => entry.Kind == AuditKind.View).ExecuteDeleteAsync();
            return await db.AuditEntries.CountAsync();
        });
        using var response = await SendAsync(route, path, visitor, visitor.FormToken);
        var (status, hasId) = ((int)response.StatusCode, route.Path.Contains('{') && who != Who.Anyone);
        var body = response.Content.Headers.ContentType?.MediaType == "text/event-stream"
            ? ""
            : await response.Content.ReadAsStringAsync();
        var sendsToSignIn = !path.StartsWith("/api", StringComparison.Ordinal)
            && visitor.Client.DefaultRequestHeaders.Authorization is null;
        var right = (allowed, visitor) switch
        {
            (false, { Who: Who.Stranger }) => sendsToSignIn
                ? response.Headers.Location?.AbsolutePath == "/sign-in"
                : status == 401,
            (false, { Who: Who.Administrator }) when route.Name == "GET /" =>
                $"{response.Headers.Location}" == "/devices",
            (false, _) => status == 403 || (status == 404 && hasId && isStaff && !visitor.IsOfSite),
            (true, { IsOfSite: false }) when hasId => status == 404,
            (true, _) when who == Who.Anyone => status is < 500 and not 401,
            (true, _) when route.Method == "GET" => status < 400,
            (true, _) => status is < 500 and not (401 or 403) && !(hasId && status == 404),
        };

        // The audit trail repeats the addresses that a site's own staff were refused.
        var wasGivenId = hasId || path.StartsWith("/audit", StringComparison.Ordinal);
        return !right ? $"HTTP {status}"
            : !visitor.IsOfSite && body.Contains(Mark, StringComparison.OrdinalIgnoreCase) ? "it shows the site's names"
            : !visitor.IsOfSite && !wasGivenId && body.Contains(recordId) ? "it shows the site's record"
            : !$"{response.Headers}".Contains("default-src 'none'") ? "no content policy"
            : audited && await clinic.DbAsync(db => db.AuditEntries.CountAsync()) == before ? "no audit entry"
            : null;
    }

    /// <summary>Reads come first, and last what takes away something that other routes need.</summary>
    private List<Route> Routes() =>
    [
        .. clinic.Server.Services.GetRequiredService<EndpointDataSource>().Endpoints.Cast<RouteEndpoint>()
            .SelectMany(endpoint =>
            {
                var path = $"/{endpoint.RoutePattern.RawText!.TrimStart('/')}";
                return endpoint.Metadata.GetMetadata<CompiledPageActionDescriptor>() is { HandlerMethods: [_, ..] all }
                    ? all.Select(handler => new Route(
                        handler.HttpMethod.ToUpperInvariant(),
                        handler.Name is null ? path : $"{path}?handler={handler.Name}",
                        endpoint))
                    : (endpoint.Metadata.GetMetadata<HttpMethodMetadata>()?.HttpMethods ?? ["GET"])
                        .Select(method => new Route(method, path, endpoint));
            })
            .OrderBy(route => route.Method != "GET")
            .ThenBy(route => route.Path == "/sign-out")
            .ThenBy(route => route.Path.EndsWith("=Remove", StringComparison.Ordinal)),
    ];

    /// <summary>Gives what fills a route's parameter, by the word before it.</summary>
    private async Task<Dictionary<string, string>> PopulateAsync(string site)
    {
        var (patient, device) = (await clinic.PatientAsync($"{Mark} patient", site), $"{Mark} device");
        var (monitor, record) =
            (await clinic.DeviceAsync(device, site), SampleRecords.New() with { Urgency = Urgency.Urgent });
        var period = await clinic.State.AssignAsync(device, patient, LongAgo);
        (await UploadAsync(monitor, record.Bytes())).EnsureSuccessStatusCode();
        await SampleStatus.ReportAsync(monitor, SampleStatus.Full(clinic.Now));
        await clinic.State.AddStaffAsync($"{Mark} person", Role.Physician, site);
        var member = await clinic.DbAsync(db => db.Staff.SingleAsync(one => one.UserName == $"{Mark} person"));
        return new()
        {
            ["records"] = record.Id,
            ["patients"] = $"{patient.Id}",
            ["devices"] = $"{period.DeviceId}",
            ["patient"] = $"{patient.Id}",
            ["device"] = $"{period.DeviceId}",
            ["diagnosticreport"] = record.Id,
            ["observation"] = $"{(await clinic.StoredAsync(record.Id)).Sequence}.0",
            ["staff"] = $"{member.Id}",
            ["problem"] = "404",
        };
    }

    [GeneratedRegex(@"(?<=/(\w+)/)\{[^}]+\}")]
    private static partial Regex Parameter();

    [GeneratedRegex("__RequestVerificationToken\"[^>]* value=\"([^\"]+)")]
    private static partial Regex FormToken();

    private sealed record Route(string Method, string Path, RouteEndpoint Endpoint)
    {
        public string Name => $"{Method} {Path}";
    }

    /// <param name="IsOfSite">True only for the staff of the site that is walked.</param>
    private sealed record Visitor(Who Who, bool IsOfSite, HttpClient Client, string? FormToken);
}
