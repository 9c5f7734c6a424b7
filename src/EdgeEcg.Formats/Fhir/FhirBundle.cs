using EdgeEcg.Formats.Reports;
using Hl7.Fhir.Serialization;

namespace EdgeEcg.Formats.Fhir;

/// <summary>Writes an ECG, and all that is known of it, as a FHIR R4 collection.</summary>
internal static class FhirBundle
{
    public const string MediaType = "application/fhir+json";

    /// <summary>The same study always gives the same text.</summary>
    /// <exception cref="ArgumentException">The waveform is empty.</exception>
    public static string ToJson(EcgStudy study) => study.Waveform.Frames.Length > 0
        ? new BundleBuilder(study).Build().ToJson()
        : throw new ArgumentException("An ECG in a FHIR bundle must have samples.");
}
