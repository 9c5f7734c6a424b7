using System.Net;
using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Fleet;
using EdgeEcg.Formats.Flagged;
using Microsoft.EntityFrameworkCore;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests;

public sealed class WearTests(TestClinic clinic) : IClassFixture<TestClinic>
{
    private static readonly DateTime Noon = new(2026, 3, 1, 12, 0, 0, DateTimeKind.Utc);

    [Fact]
    public async Task A_late_upload_lands_on_the_one_who_wore_the_device()
    {
        var (device, first, second) = (await clinic.DeviceAsync("passed on"), await Patient(), await Patient());
        await clinic.State.AssignAsync("passed on", first, Noon.AddDays(-7), Noon);
        await clinic.State.AssignAsync("passed on", second, Noon);

        Assert.Equal(first.Id, await OwnerAsync(await SendAsync(device, At(Noon.AddSeconds(-1)))));
        Assert.Equal(second.Id, await OwnerAsync(await SendAsync(device, At(Noon))));
        Assert.Null(await OwnerAsync(await SendAsync(device, At(Noon.AddDays(-8)))));
        Assert.Null(await OwnerAsync(await SendAsync(device, At(Noon) with { TimeUnsure = true })));
    }

    [Fact]
    public async Task Records_follow_a_period_that_is_entered_corrected_or_removed_afterwards()
    {
        var (device, patient) = (await clinic.DeviceAsync("early bird"), await Patient());
        var (morning, evening) = (await SendAsync(device, At(Noon.AddHours(-3))), await SendAsync(device, At(Noon)));
        var screened = await SendAsync(device, At(Noon) with { PersonId = "passer-by" });
        var unsure = await SendAsync(device, At(Noon) with { TimeUnsure = true });
        var passerBy = await OwnerAsync(screened);

        var period = await clinic.State.AssignAsync("early bird", patient, Noon);
        Assert.Equal([null, patient.Id, passerBy, null], await OwnersAsync());

        await ChangeAsync(period, (wear, stored) => wear.CorrectAsync(stored, Noon.AddDays(-1), Noon));
        Assert.Equal([patient.Id, null, passerBy, null], await OwnersAsync());

        await ChangeAsync(period, (wear, stored) => wear.RemoveAsync(stored));
        Assert.Equal([null, null, passerBy, null], await OwnersAsync());

        Task<Guid?[]> OwnersAsync() => Task.WhenAll(new[] { morning, evening, screened, unsure }.Select(OwnerAsync));
    }

    [Fact]
    public async Task Of_overlapping_periods_that_are_entered_at_once_one_is_kept()
    {
        var (_, patient) = (await clinic.DeviceAsync("wanted"), await Patient());
        var tries = Enumerable.Range(0, 4)
            .Select(i => Task.Run(() => clinic.State.AssignAsync("wanted", patient, Noon.AddHours(i)))).ToList();

        await Assert.ThrowsAsync<ClinicException>(() => Task.WhenAll(tries));

        Assert.Equal(1, tries.Count(attempt => attempt.IsCompletedSuccessfully));
        Assert.Equal(3, tries.Count(attempt => attempt.Exception?.Message.Contains("another wear period") == true));
    }

    [Fact]
    public async Task A_screening_record_lands_on_its_own_sites_patient_who_is_added_once_if_new()
    {
        var site = await clinic.SiteAsync();
        var (known, device) =
            (await clinic.PatientAsync(site: site, personId: "AB-1"), await clinic.DeviceAsync(site: site));
        await clinic.PatientAsync(personId: "ZZ-9");

        var ids = await Task.WhenAll(Enumerable.Range(0, 4)
            .Select(_ => SendAsync(device, At(Noon) with { PersonId = "zz-9" })));

        Assert.Equal(known.Id, await OwnerAsync(await SendAsync(device, At(Noon) with { PersonId = " ab-1 " })));
        var added = Assert.Single((await Task.WhenAll(ids.Select(OwnerAsync))).Distinct());
        var patient = await clinic.DbAsync(db => db.Patients.SingleAsync(one => one.Id == added));
        Assert.Equal((known.SiteId, "ID ZZ-9"), (patient.SiteId, patient.Label));
    }

    [Fact]
    public async Task Another_site_does_not_see_a_record_and_all_sites_staff_do()
    {
        var id = await SendAsync(await clinic.DeviceAsync(), At(Noon));

        var other = await clinic.StaffAsync(Role.Physician, await clinic.SiteAsync());
        var province = await clinic.StaffAsync(Role.Physician, ClinicState.AllSites);

        Assert.DoesNotContain(id, await other.GetStringAsync(Api));
        Assert.Equal(HttpStatusCode.NotFound, (await other.GetAsync($"{Api}/{id}/content")).StatusCode);
        Assert.Contains(id, await province.GetStringAsync(Api));
    }

    [Fact]
    public async Task The_site_filter_is_a_plain_equality_that_an_index_can_serve()
    {
        var everywhere = await clinic.DbAsync(db => Task.FromResult(db.Records.ToQueryString()));
        var requests = new Microsoft.AspNetCore.Http.HttpContextAccessor
        {
            HttpContext = new Microsoft.AspNetCore.Http.DefaultHttpContext(),
        };
        var stranger = await clinic.DbAsync(db => Task.FromResult(db.Records.ToQueryString()));

        Assert.DoesNotContain("WHERE", everywhere);
        Assert.Matches("WHERE \\S+\"SiteId\" = @\\w+$", stranger);
        Assert.Equal(Guid.AllBitsSet, new Caller(requests).SiteId);
    }

    private static FlaggedRecord At(DateTime time) => SampleRecords.New(1) with { RecordedAt = time };

    private static async Task<string> SendAsync(HttpClient device, FlaggedRecord record)
    {
        Assert.Equal(HttpStatusCode.Created, (await UploadAsync(device, record.Bytes())).StatusCode);
        return record.Id;
    }

    private Task<ClinicPatient> Patient() => clinic.PatientAsync();

    private async Task<Guid?> OwnerAsync(string id) => (await clinic.StoredAsync(id)).PatientId;

    private Task<bool> ChangeAsync(WearPeriod period, Func<WearRegister, WearPeriod, Task> change) =>
        clinic.State.UseAsync(async (ClinicDb db, WearRegister wear) =>
        {
            await change(wear, await db.WearPeriods.SingleAsync(stored => stored.Id == period.Id));
            return true;
        });
}
