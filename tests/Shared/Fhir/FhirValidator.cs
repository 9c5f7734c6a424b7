using Firely.Fhir.Validation;
using Hl7.Fhir.Specification.Source;
using Hl7.Fhir.Specification.Terminology;

namespace EdgeEcg.Testing;

/// <summary>Firely's validator. The specification comes from a package, and nothing is looked up elsewhere.</summary>
internal static class FhirValidator
{
    public static Lazy<Validator> Offline { get; } = new(() =>
    {
        // Its usual folder for unpacking is shared, without a lock, with other test processes.
        var zip = Path.Combine(AppContext.BaseDirectory, "specification.zip");
        var specification = new CachedResolver(new ZipSource(zip, Path.Combine(AppContext.BaseDirectory, "fhir")));
        return new Validator(specification, new LocalTerminologyService(specification));
    });
}
