using System.Runtime.CompilerServices;
using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Fleet;
using EdgeEcg.Clinic.Patients;
using EdgeEcg.Clinic.Records;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic;

// Devices, patients and records. A site that is not named is the only one.
internal sealed partial class ClinicState
{
    private const int PageRecords = 500;

    /// <summary>Gives the device's token, which cannot be shown again.</summary>
    /// <param name="replaceToken">If the name is taken, that device gets a new token, and its old one ends.</param>
    public Task<string> AddDeviceAsync(
        string name, bool replaceToken = false, string? site = null, CancellationToken cancellation = default) =>
        UseAsync(async (SiteRegister sites, DeviceRegister devices) =>
        {
            var place = await sites.FindAsync(site);
            var known = await devices.FindAsync(name, place);
            cancellation.ThrowIfCancellationRequested();
            return known is null || replaceToken
                ? await devices.IssueTokenAsync(known ?? await devices.AddAsync(name, place))
                : throw new ClinicException(
                    $"There is a device named '{name}' already. Choose another name, or add --replace-token.");
        });

    /// <summary>
    /// Gives a one-time code for <c>edge-ecg enrol</c>. A device of that name is added if there is none.
    /// </summary>
    public Task<string> CreateEnrolmentCodeAsync(string name, string? site = null) =>
        UseAsync(async (SiteRegister sites, DeviceRegister devices) =>
        {
            var place = await sites.FindAsync(site);
            return await devices.IssueCodeAsync(
                await devices.FindAsync(name, place) ?? await devices.AddAsync(name, place));
        });

    public Task RevokeDeviceAsync(string name, string? site = null) =>
        UseAsync(async (SiteRegister sites, DeviceRegister devices) =>
        {
            var device = await devices.FindAsync(name, await sites.FindAsync(site))
                ?? throw new ClinicException($"There is no device named '{name}'.");
            await devices.RevokeAsync(device);
            return device;
        });

    /// <summary>Every stored record, the last to arrive first.</summary>
    public async IAsyncEnumerable<RecordSummary> ListRecordsAsync(
        [EnumeratorCancellation] CancellationToken cancellation = default)
    {
        long? before = null;
        do
        {
            var page = await UseAsync((RecordArchive all) => all.ListAsync(before, PageRecords, cancellation));
            foreach (var record in page.Records)
            {
                yield return record;
            }

            before = page.NextBefore;
        }
        while (before is not null);
    }

    internal Task<ClinicPatient> AddPatientAsync(PatientDetails details, string? site = null) => UseAsync(
        async (SiteRegister sites, PatientRegister all) => await all.AddAsync(await sites.FindAsync(site), details));

    /// <param name="id">The patient's ID at the site, or their <see cref="ClinicPatient.Id"/>.</param>
    internal Task<ClinicPatient> FindPatientAsync(string id, string? site) =>
        UseAsync(async (SiteRegister sites, ClinicDb db) =>
        {
            if (Guid.TryParse(id, out var key) && await db.Patients.FindAsync(key) is { } patient)
            {
                return patient;
            }

            var (siteId, personId) = ((await sites.FindAsync(site)).Id, Names.PersonId(id) ?? "");
            return await db.Patients.SingleOrDefaultAsync(one => one.SiteId == siteId && one.PersonId == personId)
                ?? throw new ClinicException($"There is no patient with the ID '{id}'.");
        });

    /// <summary>Makes a file that only its owner can read. It overwrites none, and a failure leaves none.</summary>
    /// <returns>The records whose waveforms are lost.</returns>
    internal async Task<List<string>> ExportPatientAsync(
        string id, string? site, string path, CancellationToken cancellation)
    {
        var patient = await FindPatientAsync(id, site);
        var output = StateFolder.OpenPrivate(
            path.Length > 0 ? path : throw ClinicException.WrongUsage("Name a file."),
            FileMode.CreateNew,
            FileShare.Read);
        try
        {
            await using (output)
            {
                return await UseAsync((PatientFile file) => file.ExportAsync(patient, output, cancellation));
            }
        }
        catch
        {
            File.Delete(path);
            throw;
        }
    }

    internal Task<string> ErasePatientAsync(ClinicPatient patient) =>
        UseAsync((PatientFile file) => file.EraseAsync(patient));

    /// <param name="device">The name of a device of the patient's site.</param>
    internal Task<WearPeriod> AssignAsync(string device, ClinicPatient patient, DateTime start, DateTime? end = null) =>
        UseAsync(async (ClinicDb db, WearRegister wear) => await wear.AssignAsync(
            await db.Devices.SingleAsync(one => one.SiteId == patient.SiteId && one.Name == device),
            patient,
            start,
            end));
}
