using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using EdgeEcg.Clinic.Alerts;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Notifying;
using EdgeEcg.Formats.Flagged;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests.Scale;

public sealed partial class NotifyingTests : IAsyncLifetime
{
    private const string Add = "/notifications?handler=Add";

    private readonly SmtpMock _smtp = new();
    private HttpMock _hook = null!;
    private TestClinic _clinic = null!;
    private HttpClient _admin = null!;

    public async ValueTask InitializeAsync()
    {
        _hook = await HttpMock.StartAsync();
        _clinic = await StartAsync(change: options => options with
        {
            Mail = _smtp.Settings,
            WebhookNetworks = [IPNetwork.Parse("127.0.0.1/32")],
            SkippedJobs = ["second-opinion"],
        });
        _admin = await _clinic.StaffAsync(Role.Administrator);
    }

    public async ValueTask DisposeAsync()
    {
        await _clinic.DisposeAsync();
        await _hook.DisposeAsync();
        _smtp.Dispose();
    }

    [Fact]
    public async Task An_urgent_record_is_told_once_by_three_replicas_signed_and_with_nothing_about_the_patient()
    {
        ClinicServer[] servers = [_clinic.Server, await _clinic.ReplicaAsync(), await _clinic.ReplicaAsync()];
        var wearer = await _clinic.WearerAsync("Quoin Adeyemi");
        var secret = Secret().Match(await _admin.DoAsync(Add, ("address", $"{_hook.Address}hook"), ("tier", 1)));
        await _admin.DoAsync(Add, ("address", "ward@example.org"), ("tier", 1));
        var stranger = await _clinic.StaffAsync(Role.Administrator, await _clinic.SiteAsync());
        await stranger.DoAsync(Add, ("address", "other-site@example.org"), ("tier", 1));

        var records = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => SendUrgentAsync(wearer.Device)));
        await SettleAsync(servers);

        Assert.Equal(Enumerable.Repeat("ward@example.org", 8), _smtp.Mails.SelectMany(mail => mail.To));
        Assert.Equal(8, _hook.Requests.Count);
        var bodies = _hook.Requests.Select(request => JsonNode.Parse(request.Body)!).ToList();
        Assert.Equal(8, bodies.DistinctBy(body => $"{body["alerts"]![0]!["id"]}").Count());
        Assert.All(
            bodies, body => Assert.Equal("alert urgent-record 1", $"{body["type"]} {body["kind"]} {body["round"]}"));
        var (_, headers, bytes) = _hook.Requests.First();
        var signed = Encoding.UTF8.GetBytes(
            $"{headers["webhook-id"]}.{headers["webhook-timestamp"]}.{Encoding.UTF8.GetString(bytes)}");
        var signature = HMACSHA256.HashData(Convert.FromBase64String(secret.Groups[1].Value), signed);
        Assert.Equal($"v1,{Convert.ToBase64String(signature)}", headers["webhook-signature"]);
        Assert.Equal("\0clinic\0a secret", _smtp.Mails.First().Credentials);
        using var message = _smtp.Mails.First().Parse();
        Assert.Equal("Urgent record at Main", message.Subject);
        Assert.Contains($"{servers[^1].Address}alerts", message.TextBody);
        var all = string.Concat([.. bodies.Select(body => $"{body}"), .. _smtp.Mails.Select(mail => mail.Raw)]);
        Assert.All(
            ["Quoin", $"{wearer.Patient.Id}", wearer.DeviceName, "fibrillation", "tachycardia", .. records],
            word => Assert.DoesNotContain(word, all, StringComparison.OrdinalIgnoreCase));
        Assert.DoesNotContain(secret.Value, await _admin.ReadAsync("/notifications"));
    }

    [Fact]
    public async Task An_alert_takes_in_a_tier_each_round_and_repeats_until_it_is_acknowledged()
    {
        await _admin.DoAsync(Add, ("address", "first@example.org"), ("tier", 2));
        await _admin.DoAsync(Add, ("address", "second@example.org"), ("tier", 3));
        await _admin.DoAsync($"/notifications?handler=Times&site={Site.FirstId}", ("urgent", 30), ("other", 600));
        await SendUrgentAsync(await _clinic.DeviceAsync());

        Assert.Equal("first", await ToldAfterAsync(0));
        Assert.Equal("", await ToldAfterAsync(20));
        Assert.Equal("first second", await ToldAfterAsync(10));
        Assert.Equal("first second", await ToldAfterAsync(30));
        await _clinic.State.UseAsync<AlertDesk>(
            async desk => await desk.AcknowledgeAsync(await desk.Waiting.SingleAsync()));
        Assert.Equal("", await ToldAfterAsync(60));
    }

    [Fact]
    public async Task An_alert_from_before_anyone_was_listed_reaches_the_first_who_is()
    {
        await SendUrgentAsync(await _clinic.DeviceAsync());
        Assert.Equal("", await ToldAfterAsync(0));
        Assert.Contains("Nobody is notified", await _admin.ReadAsync("/notifications"));

        await _admin.DoAsync(Add, ("address", "late@example.org"), ("tier", 1));

        Assert.Equal("late", await ToldAfterAsync(0));
    }

    [Fact]
    public async Task Silent_devices_share_a_message_which_those_on_urgent_duty_are_spared()
    {
        await _admin.DoAsync(Add, ("address", "duty@example.org"), ("tier", 1), ("urgentOnly", "true"));
        await _admin.DoAsync(Add, ("address", "workshop@example.org"), ("tier", 2));
        await Task.WhenAll(_clinic.WearerAsync(), _clinic.WearerAsync(), _clinic.WearerAsync());
        _clinic.Pass(TimeSpan.FromHours(1));

        await _clinic.Server.Services.GetRequiredService<DeviceWatch>().SweepAsync(CancellationToken.None);
        await SettleAsync(_clinic.Server);

        var mail = Assert.Single(_smtp.Mails);
        Assert.Equal(["workshop@example.org"], mail.To);
        Assert.Contains("Subject: Device silent at Main (3 devices)", mail.Raw);
    }

    [Theory]
    [InlineData(500)]
    [InlineData(307)]
    public async Task A_webhook_that_fails_or_redirects_is_tried_again_under_the_same_id(int status)
    {
        _hook.Status = status;
        await _admin.DoAsync(Add, ("address", $"{_hook.Address}hook"), ("tier", 1));
        await SendUrgentAsync(await _clinic.DeviceAsync());
        await _clinic.UntilAsync(() => _clinic.DbAsync(db => db.Jobs.AnyAsync(job => job.LastFault != null)));
        Assert.Contains($"HTTP {status}", await _admin.ReadAsync("/notifications"));
        Assert.Contains("last message failed: 1", await _admin.GetStringAsync("/api/v1/health"));

        _hook.Status = 204;
        _clinic.Pass(TimeSpan.FromMinutes(1));
        await SettleAsync(_clinic.Server);

        Assert.True(_hook.Requests.Count > 1);
        Assert.Equal("/hook", Assert.Single(_hook.Requests.DistinctBy(r => (r.Path, r.Headers["webhook-id"]))).Path);
        Assert.Equal("healthy", $"{JsonNode.Parse(await _admin.GetStringAsync("/api/v1/health"))!["status"]}");
    }

    [Fact]
    public async Task A_sites_name_stays_text_in_the_headers_of_a_test_message()
    {
        const string Name = "北区 Bcc: x@example.org <b> =?utf-8?q?a=0D=0Ab?=";
        var admin = await _clinic.StaffAsync(Role.Administrator, await _clinic.SiteAsync(Name));
        await admin.DoAsync(Add, ("address", "ward@example.org"), ("tier", 1));
        var id = await _clinic.DbAsync(db => db.Set<Recipient>().Select(one => one.Id).SingleAsync());

        await _admin.AssertRefusedAsync("not there", $"/notifications?handler=Test&recipient={id}");
        Assert.Contains("Accepted", await admin.DoAsync($"/notifications?handler=Test&recipient={id}"));

        var mail = Assert.Single(_smtp.Mails);
        using var message = mail.Parse();
        Assert.Equal(["ward@example.org"], mail.To);
        Assert.Equal("EdgeEcg test message for 北区 Bcc: x@example.org <b> = ?utf-8?q?a=0D=0Ab?=", message.Subject);
        Assert.Empty(message.Bcc);
        Assert.Null(message.HtmlBody);
        Assert.Contains(Name, message.TextBody);
        Assert.DoesNotContain("ward@", await admin.DoAsync($"/notifications?handler=Remove&recipient={id}"));
    }

    [Fact]
    public async Task What_is_not_one_address_is_refused()
    {
        string[] wrong =
        [
            "", "ward", "a@example.org\r\nBcc: b@example.org", "a@example.org, b@example.org", "A <a@example.org>",
            "http://example.invalid/hook", "https://user:secret@example.invalid/", "file:///etc/passwd",
        ];
        foreach (var address in wrong)
        {
            await _admin.AssertRefusedAsync("without a name", Add, ("address", address), ("tier", 1));
        }

        await _admin.AssertRefusedAsync("1 to 3", Add, ("address", "a@example.org"), ("tier", 4));
        Assert.False(await _clinic.DbAsync(db => db.Set<Recipient>().AnyAsync()));
    }

    [Fact]
    public async Task A_test_says_what_the_operator_has_not_set_up_and_calls_nobody()
    {
        await using var plain = await StartAsync();
        var admin = await plain.StaffAsync(Role.Administrator);
        (string, string)[] cases = [($"{_hook.Address}", "WEBHOOK_NETWORKS"), ("a@example.org", "SMTP_URL")];
        foreach (var (address, setting) in cases)
        {
            await admin.DoAsync(Add, ("address", address), ("tier", 1));
            var added = await plain.DbAsync(db => db.Set<Recipient>().SingleAsync(one => one.Address == address));

            await admin.AssertRefusedAsync("was not reached", $"/notifications?handler=Test&recipient={added.Id}");

            Assert.Contains(
                setting, (await plain.DbAsync(db => db.Set<Recipient>().FindAsync(added.Id).AsTask()))!.Fault);
        }

        Assert.Empty(_hook.Requests);
    }

    [Fact]
    [Trait(Services.Runs, Services.Once)]
    public async Task The_page_is_accessible_and_fits_a_phone()
    {
        await using var browser = await Browser.OpenAsync();
        await _clinic.SiteAsync("Riverside");
        await _admin.DoAsync(Add, ("address", "the.physician.on.duty@cardiology.example.org"), ("tier", 1));
        await _admin.DoAsync(Add, ("address", $"{_hook.Address}hook"), ("tier", 2), ("urgentOnly", "true"));
        _hook.Status = 404;
        var page = await browser.NewPageAsync();
        await page.GotoAsync($"{await _clinic.LinkAsync("Ruth", Role.Administrator, ClinicState.AllSites)}");
        await page.GotoAsync($"{_clinic.Server.Address}notifications");

        foreach (var (row, notice) in new[] { (0, ".notice.good"), (1, ".notice.bad:not([hidden])") })
        {
            await page.GetByText("Send a test").Nth(row).ClickAsync();
            await page.WaitForSelectorAsync(notice);
            await page.WaitForLoadStateAsync();
        }

        foreach (var width in new[] { Browser.PhoneWidth, Browser.DeskWidth })
        {
            await page.SetViewportSizeAsync(width, 850);
            Assert.True(await page.EvaluateAsync<int>("document.documentElement.scrollWidth") <= width);
            await Browser.AssertAccessibleAsync(page);
        }
    }

    private static async Task<string> SendUrgentAsync(HttpClient device)
    {
        var record = SampleRecords.New(1) with { Urgency = Urgency.Urgent, Kind = "vt" };
        (await UploadAsync(device, record.Bytes())).EnsureSuccessStatusCode();
        return record.Id;
    }

    [GeneratedRegex(@"whsec_([\w+/=]+)")]
    private static partial Regex Secret();

    private async Task SettleAsync(params ClinicServer[] servers)
    {
        await Task.WhenAll(servers.Select(server =>
            Task.Run(() => server.Services.GetRequiredService<Escalator>().SweepAsync(CancellationToken.None))));
        await _clinic.UntilAsync(() => _clinic.DbAsync(db => db.Jobs.AllAsync(job => job.Kind != NoticeJob.Name)));
    }

    /// <summary>Who gets an e-mail once this time has passed.</summary>
    private async Task<string> ToldAfterAsync(int minutes)
    {
        _clinic.Pass(TimeSpan.FromMinutes(minutes));
        await SettleAsync(_clinic.Server);
        var told = string.Join(' ', _smtp.Mails.SelectMany(mail => mail.To).Select(to => to.Split('@')[0]).Order());
        _smtp.Mails.Clear();
        return told;
    }
}
