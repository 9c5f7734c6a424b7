using System.Net;
using System.Text.RegularExpressions;
using EdgeEcg.Clinic.Data;
using Microsoft.EntityFrameworkCore;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests;

public sealed partial class AdministrationTests(TestClinic clinic) : IClassFixture<TestClinic>
{
    [Fact]
    public async Task An_administrator_of_all_sites_adds_a_site_and_its_staff_whose_new_role_holds_at_once()
    {
        var (administrator, person) =
            (await clinic.StaffAsync(Role.Administrator, ClinicState.AllSites), clinic.Stranger());
        await administrator.DoAsync("/sites?handler=Add", ("added", "Valley"));
        await administrator.AssertRefusedAsync("already", "/sites?handler=Add", ("added", "VALLEY"));
        var site = ("site", (await clinic.DbAsync(db => db.Sites.SingleAsync(one => one.Name == "Valley"))).Id);

        var added = await administrator.DoAsync("/staff", ("name", "Dr Núñez"), ("role", Role.Physician), site);
        await person.GetAsync(Link().Match(added).Value);
        Assert.Contains("Physician at <bdi>Valley", await person.ReadAsync("/account"));

        var page = $"/staff/{await IdAsync("Dr Núñez")}";
        await administrator.DoAsync($"{page}?handler=Change", ("role", Role.Administrator), site);
        Assert.Equal(HttpStatusCode.Forbidden, (await person.GetAsync(Api)).StatusCode);
        await administrator.DoAsync($"{page}?handler=Remove");
        Assert.Equal(HttpStatusCode.Unauthorized, (await person.GetAsync(Api)).StatusCode);
        await administrator.DoAsync("/staff", ("name", "Dr Núñez"), ("role", Role.Physician), site);
    }

    [Fact]
    public async Task A_sites_administrator_cannot_reach_past_the_site_or_promote_themselves()
    {
        var administrator = await clinic.StaffAsync(Role.Administrator, await clinic.SiteAsync(), "Local");
        await clinic.State.AddStaffAsync("Provincial", Role.Physician, ClinicState.AllSites);
        (string, object?)[] post = [("name", "Friend"), ("role", Role.Physician)];

        await administrator.AssertRefusedAsync("own site only", "/staff", [.. post, ("site", Guid.Empty)]);
        await administrator.AssertRefusedAsync("Choose a site", "/staff", [.. post, ("site", Site.FirstId)]);
        await administrator.AssertRefusedAsync("Choose a role", "/staff", ("name", "Friend"));
        await administrator.AssertRefusedAsync("all sites", "/sites?handler=Add", ("added", "Annex"));
        await administrator.AssertRefusedAsync(
            "Choose a site", $"/sites?handler=Change&site={Site.FirstId}", ("name", "Mine"));
        await administrator.AssertRefusedAsync(
            "Another administrator", $"/staff/{await IdAsync("Local")}?handler=Change", post);
        await administrator.AssertRefusedAsync(
            "Another administrator", $"/staff/{await IdAsync("Local")}?handler=Remove");
        var reset = await administrator.SendAsync($"/staff/{await IdAsync("Provincial")}?handler=Reset");
        Assert.Equal(HttpStatusCode.NotFound, reset.StatusCode);
    }

    [Fact]
    public async Task The_trail_holds_views_changes_exports_and_refusals_and_no_name_of_a_patient()
    {
        var site = await clinic.SiteAsync();
        var (wearer, record) = (await clinic.WearerAsync("Hannelore", site), SampleRecords.New(1));
        await UploadAsync(wearer.Device, record.Bytes());
        var (worker, page) =
            (await clinic.StaffAsync(Role.HealthWorker, site, "=1+\"1\""), $"/patients/{wearer.Patient.Id}");

        await worker.GetAsync("/patients?find=Hannelore");
        await worker.GetAsync(page);
        await worker.DoAsync($"{page}?handler=Change", ("name", "Hannelore Roth"));
        await worker.GetAsync($"{Api}/{record.Id}/content");
        await worker.GetAsync("/staff");
        clinic.Pass(TimeSpan.FromMinutes(6));
        await worker.GetAsync(page);

        var csv = await (await clinic.StaffAsync(Role.Administrator, site))
            .GetStringAsync($"/audit?handler=Csv&staff={await IdAsync("=1+\"1\"")}");
        var lines = csv.Split("\r\n", StringSplitOptions.RemoveEmptyEntries)[1..].Reverse()
            .Select(line => line.Split(',')).ToList();
        Assert.Equal(
            [
                "access signed in with a link", "view viewed", "view viewed a patient", "view viewed",
                "change changed a patient's details", "export downloaded a record", "access was refused",
                "view viewed a patient",
            ],
            lines.Select(cells => $"{cells[3]} {cells[4]}".Replace("\"", "")));
        Assert.All(lines, cells => Assert.Equal(("\"'=1+\"\"1\"\"\"", "\"127.0.0.1\""), (cells[1], cells[2])));
        Assert.DoesNotContain("Hannelore", csv);
        var elsewhere = await clinic.StaffAsync(Role.Administrator);
        Assert.DoesNotContain(
            record.Id, await elsewhere.ReadAsync($"/audit?patient={wearer.Patient.Id}&from=0001-01-01"));
    }

    [Fact]
    public async Task Names_and_a_devices_words_stay_text_on_every_page()
    {
        const string Markup = "\"><u>x</u>";
        var site = await clinic.SiteAsync(Markup);
        var (patient, device) =
            (await clinic.PatientAsync(Markup, site, Markup), await clinic.DeviceAsync(Markup, site));
        var period = await clinic.State.AssignAsync(Markup, patient, LongAgo);
        await UploadAsync(device, (SampleRecords.New(1) with { Urgency = Formats.Flagged.Urgency.Urgent }).Bytes());
        await SampleStatus.ReportAsync(device, SampleStatus.Full(clinic.Now) with
        {
            Model = Markup,
            LooseElectrodes = [Markup],
            Faults = [new(Markup, Markup)],
        });
        var administrator = await clinic.StaffAsync(Role.Administrator, ClinicState.AllSites, Markup);

        foreach (var route in new[]
        {
            "/alerts", $"/devices?find={Markup}", $"/devices/{period.DeviceId}", $"/patients?find={Markup}",
            $"/patients/{patient.Id}", "/staff", $"/staff/{await IdAsync(Markup)}", "/sites", "/audit", "/account",
        })
        {
            var page = await administrator.GetStringAsync(route);
            Assert.Contains("&lt;u&gt;", page);
            Assert.DoesNotMatch("(?i)<u>|<style| style=| on[a-z]+=|<script(?! src)|(src|href)=\"(?!/[^/]|/\")", page);
        }
    }

    [Fact]
    public async Task A_long_list_comes_in_parts_that_keep_its_filter()
    {
        await clinic.DbAsync(db =>
        {
            db.AddRange(Enumerable.Range(100, 101)
                .Select(i => new Device { SiteId = Site.FirstId, Name = $"bulk {i}", AddedAt = LongAgo }));
            return db.SaveChangesAsync();
        });
        var worker = await clinic.StaffAsync(Role.HealthWorker);

        var first = await worker.ReadAsync("/devices?find=bulk");
        var second = await worker.ReadAsync("/devices?find=bulk&skip=100");

        Assert.Contains("\"/devices?find=bulk&skip=100\">Next", first);
        Assert.Equal((true, false), (first.Contains("bulk 199"), first.Contains("bulk 200")));
        Assert.Equal(
            (false, true, false), (second.Contains("bulk 199"), second.Contains("bulk 200"), second.Contains(">Next")));
        Assert.Equal(HttpStatusCode.BadRequest, (await worker.GetAsync("/devices?skip=-1")).StatusCode);
    }

    private Task<Guid> IdAsync(string name) =>
        clinic.DbAsync(
            db => db.Staff.Where(member => member.UserName == name).Select(member => member.Id).SingleAsync());

    [GeneratedRegex(@"http://\S+/sign-in\?token=[\w-]+")]
    private static partial Regex Link();
}
