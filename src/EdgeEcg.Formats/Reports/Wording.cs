using EdgeEcg.Formats.Charts;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;
using static EdgeEcg.Formats.Charts.PlainText;

namespace EdgeEcg.Formats.Reports;

/// <summary>Codes and numbers in a physician's words, the same in every locale.</summary>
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
        _ => Capital(kind.Replace('-', ' ')),
    };

    public static string Capital(string text) => text.Length == 0 ? text : char.ToUpperInvariant(text[0]) + text[1..];

    public static string? Of(Placement? placement) => placement switch
    {
        Placement.Limbs => "on the limbs",
        Placement.Torso => "on the torso (Mason-Likar): not a standard resting ECG",
        _ => null,
    };

    public static IEnumerable<RecordFinding> GravestFirst(IEnumerable<RecordFinding> findings) => findings.OrderBy(
        finding => finding.Severity switch { "critical" => 0, "borderline" => 2, "normal" => 3, _ => 1 });

    public static string Number(double? value, string unit = "") =>
        value is { } known ? Invariant($"{Math.Round(known) + 0.0:0}{unit}").Replace('-', '−') : None;

    /// <summary>A share that is not 0 never reads as 0.</summary>
    public static string Percent(double? share) => share switch
    {
        null => None,
        > 0 and < 0.001 => "under 0.1 %",
        _ => Invariant($"{100 * share:0.#} %"),
    };

    public static string Duration(double? seconds) => Math.Round(seconds ?? 0, 1) switch
    {
        _ when seconds is null => None,
        < 60 and var s => Invariant($"{s:0.#} s"),
        < 3600 and var s => Invariant($"{(long)s / 60} min {(long)s % 60} s"),
        var s => Invariant($"{(long)s / 3600} h {(long)s / 60 % 60} min"),
    };

    /// <summary>With its offset, since a period may span a change of the clocks.</summary>
    public static string Time(DateTimeOffset time, TimeZoneInfo zone) =>
        zone.Id == FileClocks.Elapsed.Id || zone.Id == FileClocks.OfRecorder.Id
            ? Invariant($"{FileClocks.Date(time.UtcDateTime, zone)} {time.UtcDateTime:HH:mm:ss}")
            : Invariant($"{TimeZoneInfo.ConvertTime(time, zone):yyyy-MM-dd HH:mm:ss zzz}");

    /// <summary>For the head of each page.</summary>
    public static string Subject(PatientIdentity patient, string otherwise) =>
        new[] { patient.Name, patient.Identifier }.FirstOrDefault(text => !string.IsNullOrWhiteSpace(text))
        ?? otherwise;

    public static Passage[] Identity(PatientIdentity patient)
    {
        string?[] traits =
        [
            patient.AgeYears is { } age ? $"{age} {(age == 1 ? "year" : "years")}" : null,
            patient.Sex switch { Sex.Male => "male", Sex.Female => "female", _ => null },
        ];
        return
        [
            .. Passage.Field("Name", patient.Name, bold: true),
            .. Passage.Field("ID", patient.Identifier),
            .. Passage.Field("Born", Invariant($"{patient.BirthDate:yyyy-MM-dd}")),
            .. Passage.Field("Age, sex", string.Join(", ", traits.OfType<string>())),
        ];
    }

    /// <summary>The outcome and the statements on one line.</summary>
    public static string Conclusion(SignedReading reading) => string.Join(
        ": ",
        new[] { reading.Outcome, string.Join("; ", reading.Statements.Select(statement => statement.Name)) }
            .Where(part => !string.IsNullOrWhiteSpace(part))
            .DefaultIfEmpty("Read, with no statement"));
}
