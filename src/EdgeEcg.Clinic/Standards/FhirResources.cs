using System.Globalization;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Reading;
using EdgeEcg.Formats.Fhir;
using EdgeEcg.Signals;
using Hl7.Fhir.Model;
using Hl7.Fhir.Serialization;
using Patient = Hl7.Fhir.Model.Patient;

namespace EdgeEcg.Clinic.Standards;

/// <summary>A record's report, and the observations that it rests on.</summary>
internal sealed record FhirStudy(DiagnosticReport Report, IReadOnlyList<Observation> Observations);

/// <summary>The clinic's rows as FHIR resources, which point to each other by the addresses that serve them.</summary>
internal sealed class FhirResources(Studies studies)
{
    public static Patient Of(ClinicPatient patient) => new()
    {
        Id = $"{patient.Id}",

        // Two sites may give two people the same number.
        Identifier = patient.PersonId is { } number ? [new(SystemOf(patient.SiteId), number)] : [],
        Name = patient.Name.Length > 0 ? [new() { Text = patient.Name }] : [],
        BirthDate = patient.BirthDate?.ToString("O", CultureInfo.InvariantCulture),
        Gender = patient.Sex switch
        {
            Sex.Male => AdministrativeGender.Male,
            Sex.Female => AdministrativeGender.Female,
            _ => AdministrativeGender.Unknown,
        },
        ManagingOrganization = new() { Display = patient.Site.Name },
    };

    public static Hl7.Fhir.Model.Device Of(Data.Device device) => new()
    {
        Id = $"{device.Id}",
        Status = device.TokenSha256 is null
            ? Hl7.Fhir.Model.Device.FHIRDeviceStatus.Inactive
            : Hl7.Fhir.Model.Device.FHIRDeviceStatus.Active,
        Type = new() { Text = "Electrocardiograph" },
        DeviceName = [new() { Name = device.Name, Type = DeviceNameType.UserFriendlyName }],
        Owner = new() { Display = device.Site.Name },
    };

    public static string SystemOf(Guid siteId) => $"urn:uuid:{siteId}";

    /// <summary>The record's number in an observation's id. Its own id may leave no room for a suffix.</summary>
    public static long? SequenceIn(string observationId) => observationId.Split('.') is [var first, _]
        && long.TryParse(first, NumberStyles.None, CultureInfo.InvariantCulture, out var sequence) ? sequence : null;

    /// <param name="record">As <see cref="ReadingQueries.Described"/> loads it.</param>
    public async Task<FhirStudy> OfAsync(StoredRecord record, CancellationToken cancellation)
    {
        var json = FhirBundle.ToJson(await studies.OfAsync(record, cancellation));
        var entries = FhirJsonDeserializer.OSTRICH.Deserialize<Bundle>(json).Entry;
        var observations = entries.Select(entry => entry.Resource).OfType<Observation>().ToList();
        foreach (var (index, observation) in observations.Index())
        {
            (observation.Id, observation.Subject) = ($"{record.Sequence}.{index}", Subject());
            observation.Device = observation.Device is null ? null : new($"Device/{record.DeviceId}");
        }

        var report = entries.Select(entry => entry.Resource).OfType<DiagnosticReport>().Single();
        (report.Id, report.Subject) = (record.Id, Subject());
        report.Result = report.Result.ConvertAll(result => new ResourceReference(
            $"Observation/{entries.Single(entry => entry.FullUrl == result.Reference).Resource!.Id}"));
        return new(report, observations);

        ResourceReference Subject() => record.PatientId is { } id ? new($"Patient/{id}") : new(null, "Unassigned");
    }
}
