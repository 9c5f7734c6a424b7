using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Patients;
using EdgeEcg.Clinic.Reading;
using EdgeEcg.Clinic.Storage;
using Hl7.Fhir.Model;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Standards;

/// <summary>A kind of resource that is served.</summary>
internal sealed record FhirType(
    string Name,
    Func<FhirApi, string, Task<Resource?>> Read,
    Func<FhirApi, FhirSearch, Task<Bundle>> Search,
    params (string Name, SearchParamType Type)[] Parameters);

/// <summary>Reads and searches of FHIR R4, within the caller's site. Each patient and record is audited.</summary>
internal sealed class FhirApi(ClinicDb db, FhirResources resources, AuditTrail audit, CancellationToken stop)
{
    public static IReadOnlyList<FhirType> Types { get; } =
    [
        new(
            "Patient", (api, id) => api.PatientAsync(id), (api, search) => api.PatientsAsync(search),
            ("identifier", SearchParamType.Token), ("name", SearchParamType.String)),
        new("Device", (api, id) => api.DeviceAsync(id), (api, search) => api.DevicesAsync(search)),
        new(
            "DiagnosticReport", (api, id) => api.ReportAsync(id), (api, search) => api.ReportsAsync(search),
            ("patient", SearchParamType.Reference)),
        new(
            "Observation", (api, id) => api.ObservationAsync(id), (api, search) => api.ObservationsAsync(search),
            ("patient", SearchParamType.Reference)),
    ];

    private IQueryable<ClinicPatient> Patients => db.Patients.AsNoTracking().Include(patient => patient.Site);

    private IQueryable<Data.Device> Devices => db.Devices.AsNoTracking().Include(device => device.Site);

    private static Guid IdOf(string text) => Guid.TryParse(text, out var id) ? id : Guid.Empty;

    private async Task<Resource?> PatientAsync(string id) =>
        await Patients.SingleOrDefaultAsync(one => one.Id == IdOf(id), stop) is { } found ? await OfAsync(found) : null;

    private async Task<Resource?> DeviceAsync(string id) =>
        await Devices.SingleOrDefaultAsync(one => one.Id == IdOf(id), stop) is { } device
            ? FhirResources.Of(device)
            : null;

    private async Task<Resource?> ReportAsync(string id) =>
        await db.FindRecordAsync(id, stop) is { } record
            ? (await OfAsync(record)).Report
            : null;

    private async Task<Resource?> ObservationAsync(string id) =>
        await db.Records.Described().SingleOrDefaultAsync(one => one.Sequence == FhirResources.SequenceIn(id), stop)
            is { } record
            ? (await OfAsync(record)).Observations.SingleOrDefault(observation => observation.Id == id)
            : null;

    private async Task<Bundle> PatientsAsync(FhirSearch search)
    {
        var (patients, after) = (Patients, search.Cursor<Guid>());
        if (search["identifier"]?.Split('|', 2) is [.. var system, var value])
        {
            var (number, site) = (Names.PersonId(value) ?? "", IdOf(string.Concat(system).Replace("urn:uuid:", "")));
            patients = patients.Where(one => one.PersonId == number && (system.Length == 0 || one.SiteId == site));
        }

        patients = search["name"] is { } name ? PatientRegister.Search(patients, name) : patients;
        var page = await patients.Where(one => after == null || one.Id > after).OrderBy(one => one.Id)
            .Take(search.Size + 1).ToListAsync(stop);
        List<Resource> found = [];
        foreach (var patient in page.Take(search.Size))
        {
            found.Add(await OfAsync(patient));
        }

        return search.Answer(found, page.Count > search.Size ? page[^2].Id : null);
    }

    private async Task<Bundle> DevicesAsync(FhirSearch search)
    {
        var after = search.Cursor<Guid>();
        var page = await Devices.Where(one => after == null || one.Id > after).OrderBy(one => one.Id)
            .Take(search.Size + 1).ToListAsync(stop);
        return search.Answer(
            page.Take(search.Size).Select(FhirResources.Of), page.Count > search.Size ? page[^2].Id : null);
    }

    private Task<Bundle> ReportsAsync(FhirSearch search) => OfRecordsAsync(search, study => [study.Report]);

    private Task<Bundle> ObservationsAsync(FhirSearch search) => OfRecordsAsync(search, study => study.Observations);

    /// <summary>The last record to arrive comes first. A page ends with the record that fills it.</summary>
    private async Task<Bundle> OfRecordsAsync(FhirSearch search, Func<FhirStudy, IEnumerable<Resource>> pick)
    {
        var (patient, before) = (search.Patient(), search.Cursor<long>());
        var page = await db.Records.Described()
            .Where(one => (patient == null || one.PatientId == patient) && (before == null || one.Sequence < before))
            .OrderByDescending(one => one.Sequence).Take(search.Size + 1).ToListAsync(stop);
        var (found, lost, used) = (new List<Resource>(), new List<string>(), 0);
        for (; used < page.Count && found.Count + lost.Count < search.Size; used++)
        {
            try
            {
                found.AddRange(pick(await OfAsync(page[used])));
            }
            catch (WaveformLostException fault)
            {
                lost.Add(fault.Message);
            }
        }

        return search.Answer(found, used < page.Count ? page[used - 1].Sequence : null, lost);
    }

    private async Task<Resource> OfAsync(ClinicPatient patient)
    {
        await audit.WriteAsync(AuditKind.Export, "fetched a patient as FHIR", patient);
        return FhirResources.Of(patient);
    }

    private async Task<FhirStudy> OfAsync(StoredRecord record)
    {
        await audit.WriteAsync(AuditKind.Export, FhirRoutes.FetchedRecord, record);
        return await resources.OfAsync(record, stop);
    }
}
