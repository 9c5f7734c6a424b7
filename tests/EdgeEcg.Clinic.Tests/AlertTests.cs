using System.Net;
using EdgeEcg.Clinic.Alerts;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using static EdgeEcg.Clinic.Tests.SampleStatus;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests;

public sealed class AlertTests(TestClinic clinic) : IClassFixture<TestClinic>, IAsyncLifetime
{
    /// <summary>The tests sweep when they mean to. The timer's own sweeps would fall between their steps.</summary>
    public async ValueTask InitializeAsync() =>
        await clinic.Server.Services.GetRequiredService<DeviceWatch>().StopAsync(CancellationToken.None);

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    [Fact]
    public async Task An_episodes_records_raise_one_alert_and_its_worsening_another()
    {
        var wearer = await clinic.WearerAsync();
        byte[][] records =
        [
            .. Enumerable.Range(0, 5).Select(_ => Urgent("vt", "one")), Urgent("vf", "one"), Urgent("vt", "two"),
            Urgent("block", null), SampleRecords.New(1).Bytes(),
        ];

        var responses = await Task.WhenAll(records.Concat(records).Select(bytes => UploadAsync(wearer.Device, bytes)));

        Assert.Equal(records.Length, responses.Count(response => response.StatusCode == HttpStatusCode.Created));
        Assert.All(responses, response => response.EnsureSuccessStatusCode());
        Assert.Equal(
            ["block", "vf", "vt", "vt"], (await UrgentAsync(wearer)).Select(alert => alert.Record!.Kind).Order());
    }

    [Fact]
    public async Task A_worsening_after_the_acknowledgement_raises_a_new_alert()
    {
        var wearer = await clinic.WearerAsync("Lena Berg", await clinic.SiteAsync("West"));
        var worker = await clinic.StaffAsync(Role.HealthWorker, "West", "Noor");
        await UploadAsync(wearer.Device, Urgent("st", "e"));
        await worker.DoAsync("/alerts", ("alert", Assert.Single(await UrgentAsync(wearer)).Id));

        await UploadAsync(wearer.Device, Urgent("st", "e"));
        await UploadAsync(wearer.Device, Urgent("st", "e"));

        Assert.Equal([false, true], (await UrgentAsync(wearer)).Select(alert => alert.AcknowledgedAt is null).Order());
    }

    [Fact]
    public async Task Only_its_own_sites_clinical_staff_acknowledge_an_urgent_record_and_the_first_stays_on_record()
    {
        var wearer = await clinic.WearerAsync("Amara Okafor", await clinic.SiteAsync("North"));
        await UploadAsync(wearer.Device, Urgent("vf", "e"));
        var alert = ("alert", Assert.Single(await UrgentAsync(wearer)).Id);
        var administrator = await clinic.StaffAsync(Role.Administrator, "North");
        var worker = await clinic.StaffAsync(Role.HealthWorker, "North", "Ida");

        Assert.Equal(
            HttpStatusCode.NotFound, (await (await clinic.ReaderAsync()).SendAsync("/alerts", alert)).StatusCode);
        Assert.Equal(HttpStatusCode.Forbidden, (await administrator.SendAsync("/alerts", alert)).StatusCode);
        Assert.DoesNotContain("fibrillation", await administrator.ReadAsync("/alerts"));
        var page = await worker.ReadAsync("/alerts");
        Assert.All(["someone: 1", "Ventricular fibrillation", "Amara Okafor"], words => Assert.Contains(words, page));

        Assert.Contains("someone: 0", await worker.DoAsync("/alerts", alert));
        await (await clinic.StaffAsync(Role.Physician, "North")).DoAsync("/alerts", alert);
        var handled = Assert.Single(await UrgentAsync(wearer));
        Assert.Equal(("Ida", null), (handled.AcknowledgedBy?.UserName, handled.NotifyAt));
    }

    [Fact]
    public async Task Silence_is_one_alert_until_the_device_is_heard_and_a_new_one_the_next_time()
    {
        var wearer = await clinic.WearerAsync();
        await ReportAsync(wearer.Device, Well(clinic.Now));

        Assert.Empty(await AfterAsync(25, wearer));
        Assert.Equal([AlertKind.Silent], await AfterAsync(6, wearer));
        Assert.Equal([AlertKind.Silent], await AfterAsync(60, wearer));
        Assert.Contains(wearer.DeviceName, await (await clinic.ReaderAsync()).ReadAsync("/devices?alerted=true"));
        Assert.Empty(await AfterAsync(0, wearer, status => status));
        Assert.Null(Assert.Single(await AlertsAsync(wearer)).NotifyAt);
        Assert.Equal([AlertKind.Silent], await AfterAsync(31, wearer));
        Assert.Equal(2, (await AlertsAsync(wearer)).Count);
    }

    [Fact]
    public async Task A_shower_and_a_charging_battery_are_no_alert_and_lasting_trouble_is()
    {
        var wearer = await clinic.WearerAsync();

        Assert.Empty(
            await AfterAsync(0, wearer, status => status with { BatteryPercent = 9, UnreadableSeconds = 2400 }));
        Assert.Empty(await AfterAsync(20, wearer, status => status with { BatteryPercent = 9, Charging = true }));
        Assert.Empty(await AfterAsync(5, wearer, status => status with { BatteryPercent = 12 }));
        Assert.Empty(await AfterAsync(10, wearer, status => status with { BatteryPercent = 11 }));
        Assert.Equal(
            [AlertKind.Unreadable, AlertKind.FlatBattery],
            await AfterAsync(6, wearer, status => status with { BatteryPercent = 10, UnreadableSeconds = 3601 }));
        Assert.Empty(await AfterAsync(5, wearer, status => status));
    }

    [Theory]
    [InlineData(1, "ring-failing")]
    [InlineData(0, "disk-failing")]
    [InlineData(0, "records-refused")]
    public async Task Records_that_stay_stuck_on_a_reporting_device_are_an_alert_until_they_move(
        int urgent, string fault)
    {
        var wearer = await clinic.WearerAsync();
        DeviceStatus Stuck(DeviceStatus status) =>
            status with { WaitingUrgent = urgent, Faults = [new(fault, "Why.")] };

        Assert.Empty(await AfterAsync(0, wearer, Stuck));
        Assert.Empty(await AfterAsync(11, wearer));
        Assert.Equal([AlertKind.RecordsStuck], await AfterAsync(0, wearer, Stuck));
        Assert.Contains("Records stuck", await (await clinic.ReaderAsync()).ReadAsync("/alerts"));
        Assert.Empty(await AfterAsync(3, wearer, s => s with { Waiting = 40, Faults = [new("ring-failing", "Why.")] }));
    }

    [Fact]
    public async Task A_device_that_keeps_restarting_unreadable_is_unreadable_all_that_time()
    {
        var wearer = await clinic.WearerAsync();
        for (var minutes = 0; minutes < 60; minutes += 10)
        {
            Assert.Empty(await AfterAsync(10, wearer, status => status with { UnreadableSeconds = 30 }));
        }

        Assert.Equal([AlertKind.Unreadable], await AfterAsync(10, wearer, s => s with { UnreadableSeconds = 30 }));
    }

    [Fact]
    public async Task A_device_is_watched_while_someone_depends_on_it_even_if_revoked_or_never_heard()
    {
        var site = await clinic.SiteAsync();
        foreach (var name in new[] { "shelved", "screening", "no patients kept", "returned", "revoked", "never heard" })
        {
            var device = await clinic.DeviceAsync(name, site);
            if (name is not ("shelved" or "never heard"))
            {
                await ReportAsync(device, Well(clinic.Now) with { Profile = name == "screening" ? "clinic" : "home" });
            }

            if (name is "returned" or "revoked" or "never heard")
            {
                var end = name == "returned" ? clinic.Now.AddMinutes(1) : (DateTime?)null;
                await clinic.State.AssignAsync(name, await clinic.PatientAsync(site: site), clinic.Now, end);
            }
        }

        await clinic.State.RevokeDeviceAsync("revoked", site);
        await SweepAsync(clinic, 31);

        var alerted = await clinic.DbAsync(
            db => db.Alerts.Where(a => a.Site.Name == site).Select(a => a.Device.Name).ToListAsync());
        Assert.Equal(["never heard", "no patients kept", "revoked"], alerted.Order());
    }

    [Fact]
    public async Task A_site_sets_its_own_times_and_a_clinic_that_has_just_started_waits_for_its_devices()
    {
        await using var fresh = await StartAsync();
        await fresh.WearerAsync();
        var slow = await fresh.WearerAsync(site: await fresh.SiteAsync("Far"));
        await ReportAsync(slow.Device, Well(fresh.Now));
        await (await fresh.StaffAsync(Role.Administrator, "Far")).DoAsync(
            $"/sites?handler=Change&site={slow.Patient.SiteId}",
            ("name", "Far"), ("silent", 120), ("unreadable", 60), ("flat", 15));

        foreach (var (minutes, alerts) in new[] { (0, 0), (60, 1), (61, 2) })
        {
            await SweepAsync(fresh, minutes);
            Assert.Equal(alerts, await fresh.DbAsync(db => db.Alerts.CountAsync()));
        }
    }

    private static byte[] Urgent(string kind, string? episode) =>
        (SampleRecords.New(1) with { Urgency = Urgency.Urgent, Kind = kind, EpisodeId = episode }).Bytes();

    private static Task SweepAsync(TestClinic clinic, int minutesLater)
    {
        clinic.Pass(TimeSpan.FromMinutes(minutesLater));
        return clinic.Server.Services.GetRequiredService<DeviceWatch>().SweepAsync(CancellationToken.None);
    }

    /// <summary>The device's alerts that have not ended, after some minutes and perhaps a status.</summary>
    private async Task<AlertKind[]> AfterAsync(
        int minutes, Wearer wearer, Func<DeviceStatus, DeviceStatus>? says = null)
    {
        clinic.Pass(TimeSpan.FromMinutes(minutes));
        if (says is not null)
        {
            await ReportAsync(wearer.Device, says(Well(clinic.Now)));
        }

        await SweepAsync(clinic, 0);
        return [.. (await AlertsAsync(wearer)).Where(
            alert => alert.ResolvedAt is null).Select(alert => alert.Kind).Order()];
    }

    private Task<List<Alert>> AlertsAsync(Wearer wearer) =>
        clinic.DbAsync(db => db.Alerts.Include(alert => alert.Record)
        .Include(alert => alert.AcknowledgedBy).Where(alert => alert.DeviceId == wearer.Period.DeviceId).ToListAsync());

    /// <summary>Once another test has moved the clock on, a device that sends no status is also found silent.</summary>
    private async Task<List<Alert>> UrgentAsync(Wearer wearer) =>
        [.. (await AlertsAsync(wearer)).Where(alert => alert.Kind == AlertKind.UrgentRecord)];
}
