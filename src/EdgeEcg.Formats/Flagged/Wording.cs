using EdgeEcg.Signals;
using static EdgeEcg.Formats.Charts.PlainText;

namespace EdgeEcg.Formats.Flagged;

/// <summary>A record's codes and numbers in a physician's words, the same on pages, in reports and in FHIR.</summary>
internal static class Wording
{
    /// <summary>What stands for a value that could not be measured.</summary>
    public const string None = "–";

    /// <summary>A code from a newer device is shown as it is.</summary>
    public static string Kind(string kind) => kind switch
    {
        "vf" => "Ventricular fibrillation",
        "vt" => "Ventricular tachycardia",
        "brady" => "Bradycardia",
        "tachy" => "Tachycardia",
        "block" => "AV block",
        "st" => "ST change",
        "af" => "Atrial fibrillation",
        "morphology" => "Abnormal morphology",
        "request" => "Requested stretch",
        _ => Capital(kind.Replace('-', ' ')),
    };

    public static string Capital(string text) => text.Length == 0 ? text : char.ToUpperInvariant(text[0]) + text[1..];

    public static IEnumerable<RecordFinding> GravestFirst(IEnumerable<RecordFinding> findings) => findings.OrderBy(
        finding => finding.Severity switch { "critical" => 0, "borderline" => 2, "normal" => 3, _ => 1 });

    /// <summary>"67 years, female", or as much of it as is known.</summary>
    public static string Of(Patient subject) => Listed(
        subject.AgeYears is { } age ? Invariant($"{age} {(age == 1 ? "year" : "years")}") : null,
        subject.Sex switch { Sex.Male => "male", Sex.Female => "female", _ => null });

    /// <summary>A version with the commit's hash cut to the usual seven digits.</summary>
    public static string Version(string version) =>
        version.Split('+') is [var number, { Length: > 7 } commit] ? $"{number}+{commit[..7]}" : version;

    /// <summary>The parts that are known, with commas between.</summary>
    public static string Listed(params string?[] parts) => string.Join(", ", parts.OfType<string>());

    /// <summary>To the nearest whole one.</summary>
    public static string Number(double? value, string unit = "") =>
        value is { } known ? Invariant($"{Math.Round(known) + 0.0:0}{unit}").Replace('-', '−') : None;

    /// <summary>A share from 0 to 1. One that is not quite none or all never shows as such.</summary>
    public static string Percent(double? share) => share switch
    {
        null => None,
        > 0 and < 0.001 => "under 0.1 %",
        > 0.999 and < 1 => "over 99.9 %",
        _ => Invariant($"{100 * share:0.#} %"),
    };
}
