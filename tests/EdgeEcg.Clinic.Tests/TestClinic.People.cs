using System.Net;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Patients;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Tests;

/// <summary>A device that is assigned to a patient.</summary>
internal sealed record Wearer(HttpClient Device, ClinicPatient Patient, WearPeriod Period, string DeviceName);

// Sites, staff, patients and devices. A name that is left out is a new one, and a site that is left out is the first.
public sealed partial class TestClinic
{
    public const string FirstSite = "Main";

    /// <summary>Before the sample records' time.</summary>
    public static readonly DateTime LongAgo = new(2020, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    public async Task<string> SiteAsync(string? name = null)
    {
        await State.AddSiteAsync(name ??= NewName("site"));
        return name;
    }

    public async Task<HttpClient> DeviceAsync(string? name = null, string site = FirstSite) =>
        Stranger(await State.AddDeviceAsync(name ?? NewName("device"), site: site));

    /// <param name="site">A site's name, or <see cref="ClinicState.AllSites"/>.</param>
    internal async Task<Uri> LinkAsync(string? name = null, Role role = Role.Physician, string site = FirstSite)
    {
        await State.AddStaffAsync(name ??= NewName("person"), role, site);
        return await State.CreateSignInLinkAsync(name);
    }

    /// <summary>The browser of a person who is signed in.</summary>
    internal async Task<HttpClient> StaffAsync(
        Role role, string site = FirstSite, string? name = null, CookieContainer? cookies = null)
    {
        var browser = Stranger(cookies: cookies);
        Assert.Equal(HttpStatusCode.Found, (await browser.GetAsync(await LinkAsync(name, role, site))).StatusCode);
        return browser;
    }

    public Task<HttpClient> ReaderAsync(string? name = null, CookieContainer? cookies = null) =>
        StaffAsync(Role.Physician, FirstSite, name, cookies);

    internal Task<ClinicPatient> PatientAsync(string? name = null, string site = FirstSite, string? personId = null) =>
        State.AddPatientAsync(new PatientDetails(name ?? NewName("patient"), personId), site);

    /// <summary>A new patient, who has worn a new device since <see cref="LongAgo"/>.</summary>
    internal async Task<Wearer> WearerAsync(string? name = null, string site = FirstSite)
    {
        var (patient, device) = (await PatientAsync(name, site), NewName("device"));
        return new(await DeviceAsync(device, site), patient, await State.AssignAsync(device, patient, LongAgo), device);
    }

    /// <summary>Looks at the database, across all sites.</summary>
    internal Task<T> DbAsync<T>(Func<ClinicDb, Task<T>> query) => State.UseAsync(query);

    internal Task<StoredRecord> StoredAsync(string id) => DbAsync(db => db.Records.SingleAsync(row => row.Id == id));

    internal Task<int> LoseWaveformAsync(string id) =>
        DbAsync(db => db.Set<RecordContent>().Where(one => one.RecordId == id).ExecuteDeleteAsync());

    private static string NewName(string what) => $"{what} {Guid.NewGuid().ToString()[..8]}";
}
