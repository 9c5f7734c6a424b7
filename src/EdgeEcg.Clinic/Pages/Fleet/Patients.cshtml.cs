using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Patients;
using EdgeEcg.Signals;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Pages.Fleet;

/// <summary>Finds and adds patients.</summary>
internal sealed class PatientsModel(ClinicDb db, SiteRegister sites, PatientRegister patients) : ListPage
{
    [FromQuery]
    public string? Find { get; set; }

    [FromQuery]
    public Guid? Site { get; set; }

    public List<Site> Sites { get; private set; } = [];

    public List<ClinicPatient> Patients { get; private set; } = [];

    /// <summary>The present periods, by patient.</summary>
    public ILookup<Guid, WearPeriod> Wear { get; private set; } = null!;

    public Task<IActionResult> OnPostAsync(
        string? name, string? personId, DateOnly? birthDate, Sex sex, [FromForm] Guid? site)
    {
        var details = new PatientDetails(name, personId, birthDate, sex);
        ClinicPatient? added = null;
        return SubmitAsync(
            async () => added = await patients.AddAsync(await sites.ChosenAsync(site), details),
            "The patient is added.",
            () => $"/patients/{added!.Id}");
    }

    protected override async Task<bool> LoadAsync()
    {
        var found = PatientRegister.Search(db.Patients.AsNoTracking().Include(patient => patient.Site), Find);
        found = Site is null ? found : found.Where(patient => patient.SiteId == Site);
        Sites = await sites.ListAsync();
        Patients = await PartOfAsync(found.OrderBy(patient => patient.SearchName == "")
            .ThenBy(patient => patient.SearchName).ThenBy(patient => patient.PersonId).ThenBy(patient => patient.Id));
        var (ids, now) = (Patients.ConvertAll(patient => patient.Id), Clock.UtcNow());
        var periods = await db.WearPeriods.AsNoTracking().Include(period => period.Device)
            .Where(period => ids.Contains(period.PatientId)).ToListAsync();
        Wear = periods.Where(period => period.Covers(now)).ToLookup(period => period.PatientId);
        return true;
    }
}
