using EdgeEcg.Signals;
using Hl7.Fhir.Model;

namespace EdgeEcg.Formats.Fhir;

/// <summary>The codes that a bundle uses. Each call gives a new element, since elements can be changed.</summary>
internal static class FhirCodes
{
    public const string Ucum = "http://unitsofmeasure.org";

    private const string Terminology = "http://terminology.hl7.org/CodeSystem/";

    // ISO/IEEE 11073-10101: term 256 of partition 2. A lead's code is this plus its number in SCP-ECG.
    private const int MdcElectricPotential = (2 << 16) + 256;

    public static CodeableConcept Loinc(string code, string name) => new("http://loinc.org", code, name, name);

    /// <summary>Text alone when the code is not shaped like a SNOMED CT identifier.</summary>
    public static CodeableConcept Snomed(string? code, string? name) =>
        code is { Length: >= 6 and <= 18 } && code.All(char.IsAsciiDigit)
            ? new CodeableConcept { Coding = [new Coding("http://snomed.info/sct", code)], Text = name }
            : new CodeableConcept { Text = name ?? "Unnamed" };

    /// <param name="lead">Null for an ECG whose lead is not known.</param>
    public static CodeableConcept Mdc(Lead? lead, string name)
    {
        var number = lead switch
        {
            null => 0,
            Lead.I or Lead.II => 1 + (lead - Lead.I),
            >= Lead.V1 => 3 + (lead - Lead.V1),
            _ => 61 + (lead - Lead.III),
        };
        var term = lead is null ? "MDC_ECG_ELEC_POTL" : $"MDC_ECG_ELEC_POTL_{lead}";
        return new("urn:iso:std:iso:11073:10101", $"{MdcElectricPotential + number}", term, name);
    }

    public static Period UnknownTime() => new()
    {
        Extension = [new("http://hl7.org/fhir/StructureDefinition/data-absent-reason", new Code("unknown"))],
    };

    public static CodeableConcept Category(string code) => new($"{Terminology}observation-category", code);

    public static CodeableConcept Electrocardiac() => new($"{Terminology}v2-0074", "EC");

    public static CodeableConcept? Interpretation(string severity) => severity switch
    {
        "normal" => new($"{Terminology}v3-ObservationInterpretation", "N"),
        "abnormal" => new($"{Terminology}v3-ObservationInterpretation", "A"),
        "critical" => new($"{Terminology}v3-ObservationInterpretation", "AA"),
        _ => null,
    };
}
