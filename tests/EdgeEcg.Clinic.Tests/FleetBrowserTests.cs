using System.Net.Http.Json;
using EdgeEcg.Clinic.Alerts;
using EdgeEcg.Clinic.Fleet;
using EdgeEcg.Formats.Flagged;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Playwright;
using static EdgeEcg.Clinic.Tests.TestClinic;
using static Microsoft.Playwright.Assertions;

namespace EdgeEcg.Clinic.Tests;

[Trait(Services.Runs, Services.Once)]
public sealed class FleetBrowserTests(TestClinic clinic) : IClassFixture<TestClinic>
{
    private const string Password = "a long quiet ward round";

    [Fact]
    public async Task From_an_empty_site_to_an_acknowledged_alert_every_page_is_accessible_and_fits_a_phone()
    {
        await using var browser = await Browser.OpenAsync();
        var (admin, doctor, errors) = (await browser.NewPageAsync(), await browser.NewPageAsync(), new List<string>());
        foreach (var page in new[] { admin, doctor })
        {
            page.PageError += (_, error) => errors.Add(error);
            page.Console += (_, line) => errors.AddRange(line.Text.Contains("Content Security") ? [line.Text] : []);
        }

        await admin.GotoAsync($"{clinic.Server.Address}");
        await CheckAsync(admin);
        await admin.GotoAsync($"{await clinic.LinkAsync("Ruth Adeyemi", Role.Administrator, ClinicState.AllSites)}");
        await OpenAsync(admin, "Sites");
        await admin.Locator("[name=added]").FillAsync("Riverside");
        await PressAsync(admin, "Add", "The site is added");
        await OpenAsync(admin, "Staff");
        await admin.GetByLabel("Name").FillAsync("Dr Chen");
        await admin.Locator("[name=role]").SelectOptionAsync("Physician");
        await admin.Locator("[name=site]").SelectOptionAsync(new SelectOptionValue { Label = "Riverside" });
        await PressAsync(admin, "Add", "Give them this link");
        await doctor.GotoAsync((await admin.Locator(".secret").InnerTextAsync()).Trim());

        await OpenAsync(doctor, "Devices");
        await doctor.GetByLabel("Name, as on its label").FillAsync("pi-014");
        await PressAsync(doctor, "Make its code", "Run this on the device");
        var code = (await doctor.Locator(".secret").InnerTextAsync()).Split(' ')[2];
        var enrolled = await clinic.Stranger().PostAsJsonAsync(FleetApi.EnrolRoute, new { code });
        var device = clinic.Stranger((await enrolled.Content.ReadFromJsonAsync<EnrolmentAnswer>())!.Token);
        await OpenAsync(doctor, "Patients");
        await doctor.Locator("[name=name]").FillAsync("王秀英 Wang Xiuying");
        await doctor.GetByLabel("Born").FillAsync("1948-05-17");
        await PressAsync(doctor, "Add", "The patient is added", check: false);
        await doctor.Locator("[name=device]").FillAsync("pi-014");
        await doctor.GetByLabel("From").FillAsync("2026-01-05T09:30");
        await PressAsync(doctor, "Assign", "The device is assigned");
        await OpenAsync(doctor, "Set thresholds");
        await doctor.GetByLabel("A pause is sent from").FillAsync("2.5");
        await PressAsync(doctor, "Save", "The thresholds are saved");

        await clinic.WearerAsync("Joseph Mwangi", "Riverside");
        clinic.Pass(TimeSpan.FromMinutes(11));
        var reply = await SampleStatus.ReportAsync(device, SampleStatus.Full(clinic.Now));
        Assert.Equal(2.5, reply.Limits["pause_s"]);
        await clinic.Server.Services.GetRequiredService<DeviceWatch>().SweepAsync(CancellationToken.None);
        await Expect(doctor.Locator("#alert-count")).ToHaveTextAsync("1");
        await OpenAsync(doctor, "Alerts");
        await UploadAsync(device, (SampleRecords.New() with { Urgency = Urgency.Urgent, Kind = "vt" }).Bytes());
        await Expect(doctor.Locator("tbody tr").First).ToContainTextAsync("Ventricular tachycardia");
        await PressAsync(doctor, "Acknowledge", "The alert is acknowledged");
        await Expect(doctor.Locator("tr", new() { HasText = "Ventricular tachycardia" })).ToContainTextAsync("Dr Chen");

        await OpenAsync(doctor, "Dr Chen");
        await doctor.Locator("[name=password]").FillAsync(Password);
        await doctor.Locator("[name=again]").FillAsync(Password);
        await PressAsync(doctor, "Save", "Your password is saved", check: false);
        await doctor.GetByLabel("Your password").FillAsync(Password);
        await PressAsync(doctor, "Set it up", "Now give the key");
        foreach (var (page, link) in new[]
        {
            (doctor, "Devices"), (doctor, "pi-014"), (admin, "Dr Chen"), (admin, "Patients"),
            (admin, "王秀英"), (admin, "Audit"),
        })
        {
            await OpenAsync(page, link);
            await CheckAsync(page);
        }

        await OpenAsync(doctor, "Alerts");
        await clinic.Server.DisposeAsync();
        await Expect(doctor.Locator("#live-stale")).ToBeVisibleAsync();
        Assert.Empty(errors);
    }

    private static async Task OpenAsync(IPage page, string link)
    {
        await page.GetByRole(AriaRole.Link, new() { Name = link }).First.ClickAsync();
        await page.WaitForLoadStateAsync();
    }

    private static async Task PressAsync(IPage page, string button, string note, bool check = true)
    {
        await page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).First.ClickAsync();
        await Expect(page.Locator(".notice.good")).ToContainTextAsync(note);
        await page.WaitForLoadStateAsync();
        if (check)
        {
            await CheckAsync(page);
        }
    }

    private static async Task CheckAsync(IPage page)
    {
        foreach (var width in new[] { Browser.PhoneWidth, Browser.DeskWidth })
        {
            await page.SetViewportSizeAsync(width, 850);
            Assert.True(await page.EvaluateAsync<int>("document.documentElement.scrollWidth") <= width, page.Url);
        }

        await Browser.AssertAccessibleAsync(page);
    }
}
