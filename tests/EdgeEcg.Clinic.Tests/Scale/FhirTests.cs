using System.Net;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Reading;
using EdgeEcg.Clinic.Tests.Reading;
using EdgeEcg.Formats.Fhir;
using Hl7.Fhir.Model;
using Hl7.Fhir.Serialization;
using Microsoft.EntityFrameworkCore;
using static EdgeEcg.Clinic.Tests.TestClinic;
using Task = System.Threading.Tasks.Task;

namespace EdgeEcg.Clinic.Tests.Scale;

public sealed class FhirTests(TestClinic clinic) : IClassFixture<TestClinic>
{
    [Fact]
    public async Task From_a_patients_number_every_reference_leads_to_a_valid_resource_and_is_audited()
    {
        var (patient, reader) = (await clinic.PatientAsync("王秀英", personId: "a-17"), await clinic.ReaderAsync());
        var (device, record) =
            (await clinic.DeviceAsync("fhir"), SampleRecords.New(1) with { Id = new string('a', 64) });
        await clinic.State.AssignAsync("fhir", patient, LongAgo);
        await UploadAsync(device, record.Bytes());

        var found = (Patient)Assert.Single((await GetAsync<Bundle>(reader, "Patient?identifier=a-17")).Entry).Resource!;
        var reports = await GetAsync<Bundle>(reader, $"DiagnosticReport?patient=Patient/{found.Id}");

        var report = (DiagnosticReport)Assert.Single(reports.Entry).Resource!;
        Assert.Equal(DiagnosticReport.DiagnosticReportStatus.Preliminary, report.Status);
        Assert.Equal("王秀英", (await GetAsync<Patient>(reader, report.Subject!.Reference!)).Name[0].Text);
        var waveform = await GetAsync<Observation>(reader, report.Result[0].Reference!);
        Assert.Equal(12, waveform.Component.Count);
        Assert.Equal("131329", waveform.Component[0].Code.Coding[0].Code);
        Assert.Equal(500, ((SampledData)waveform.Component[0].Value!).Data!.Split(' ').Length);
        Assert.Equal(
            "fhir", (await GetAsync<Hl7.Fhir.Model.Device>(reader, waveform.Device!.Reference!)).DeviceName[0].Name);
        var observations = await GetAsync<Bundle>(reader, $"Observation?patient={found.Id}");
        Assert.Subset(
            observations.Entry.Select(entry => $"Observation/{entry.Resource!.Id}").ToHashSet(),
            report.Result.Select(result => result.Reference!).ToHashSet());
        await reader.SignAsync(record.Id, Decision.Confirmed);
        var signed = await GetAsync<DiagnosticReport>(reader, reports.Entry[0].FullUrl!);
        Assert.Equal(DiagnosticReport.DiagnosticReportStatus.Final, signed.Status);
        Assert.Equal(
            Bundle.BundleType.Collection, (await GetAsync<Bundle>(reader, $"../records/{record.Id}/fhir")).Type);
        Assert.Equal(7, await clinic.DbAsync(db => db.AuditEntries.CountAsync(
            entry => entry.PatientId == patient.Id && entry.Kind == AuditKind.Export)));
    }

    [Fact]
    public async Task Pages_hold_each_of_the_sites_own_resources_once()
    {
        var site = await clinic.SiteAsync();
        await UploadAsync((await clinic.WearerAsync()).Device, SampleRecords.New(1).Bytes());
        await UploadAsync(await clinic.DeviceAsync(site: site), SampleRecords.New(1).Bytes());
        for (var count = 0; count < 3; count++)
        {
            await UploadAsync((await clinic.WearerAsync(site: site)).Device, SampleRecords.New(1).Bytes());
        }

        var reader = await clinic.StaffAsync(Role.HealthWorker, site);
        (string, int)[] counts = [("Patient", 3), ("Device", 4), ("DiagnosticReport", 4), ("Observation", 20)];
        foreach (var (type, count) in counts)
        {
            List<string?> ids = [];
            for (var next = $"{type}?_count=2"; next is not null;)
            {
                var page = await GetAsync<Bundle>(reader, next);
                ids.AddRange(page.Entry.Select(entry => entry.Resource!.Id));
                next = page.NextLink?.AbsoluteUri;
            }

            Assert.Equal((count, count), (ids.Count, ids.Distinct().Count()));
        }
    }

    [Fact]
    public async Task A_search_that_is_not_understood_gives_nobodys_data()
    {
        var reader = await clinic.ReaderAsync();
        await UploadAsync((await clinic.WearerAsync()).Device, SampleRecords.New(1).Bytes());

        foreach (var query in new[] { "subject=1", "patient=", "patient=1&patient=2", "_count=-1", "_after=x" })
        {
            await GetAsync<OperationOutcome>(reader, $"DiagnosticReport?{query}", HttpStatusCode.BadRequest);
        }

        await GetAsync<OperationOutcome>(reader, "Observation/nobody", HttpStatusCode.NotFound);
        Assert.Empty((await GetAsync<Bundle>(reader, "DiagnosticReport?patient=nobody")).Entry);
        Assert.Empty((await GetAsync<Bundle>(reader, "Patient?identifier=urn:other|")).Entry);
        Assert.Equal(4, (await GetAsync<CapabilityStatement>(reader, "metadata")).Rest[0].Resource.Count);
    }

    [Fact]
    public async Task A_search_goes_on_past_a_lost_waveform_and_names_it()
    {
        var (reader, device, _) = await clinic.RoomAsync();
        var (kept, lost) = (await device.SendAsync(Desk.At(0)), await device.SendAsync(Desk.At(1)));
        await clinic.LoseWaveformAsync(lost);

        var first = await GetAsync<Bundle>(reader, "DiagnosticReport?_count=1");
        var second = await GetAsync<Bundle>(reader, $"{first.NextLink}");

        var outcome = Assert.Single(first.Entry);
        Assert.Equal(Bundle.SearchEntryMode.Outcome, outcome.Search!.Mode);
        Assert.Contains(lost, Assert.Single(((OperationOutcome)outcome.Resource!).Issue).Diagnostics);
        Assert.Equal(kept, Assert.Single(second.Entry).Resource!.Id);
    }

    private async Task<T> GetAsync<T>(HttpClient reader, string address, HttpStatusCode status = HttpStatusCode.OK)
        where T : Resource
    {
        var response = await reader.GetAsync(new Uri(new Uri(clinic.Server.Address, "/api/v1/fhir/"), address));
        Assert.Equal(
            (status, FhirBundle.MediaType), (response.StatusCode, response.Content.Headers.ContentType?.MediaType));
        var resource = FhirJsonDeserializer.DEFAULT.Deserialize<T>(await response.Content.ReadAsStringAsync());
        var outcome = FhirValidator.Offline.Value.Validate(resource);
        Assert.True(outcome.Success, outcome.ToString());
        return resource;
    }
}
