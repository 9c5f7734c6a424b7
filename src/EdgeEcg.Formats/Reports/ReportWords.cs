using EdgeEcg.Formats.Charts;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;
using static EdgeEcg.Formats.Charts.PlainText;

namespace EdgeEcg.Formats.Reports;

/// <summary>Times, people and readings as a report spells them out, the same in every locale.</summary>
internal static class ReportWords
{
    public static string? Of(Placement? placement) => placement switch
    {
        Placement.Limbs => "on the limbs",
        Placement.Torso => "on the torso (Mason-Likar): not a standard resting ECG",
        _ => null,
    };

    public static string Duration(double? seconds) => Math.Round(seconds ?? 0, 1) switch
    {
        _ when seconds is null => Wording.None,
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

    public static Passage[] Identity(PatientIdentity patient) =>
    [
        .. Passage.Field("Name", patient.Name, bold: true),
        .. Passage.Field("ID", patient.Identifier),
        .. Passage.Field("Born", Invariant($"{patient.BirthDate:yyyy-MM-dd}")),
        .. Passage.Field("Age, sex", Wording.Of(new Patient(patient.AgeYears, patient.Sex))),
    ];

    /// <summary>The outcome and the statements on one line.</summary>
    public static string Conclusion(SignedReading reading) => string.Join(
        ": ",
        new[] { reading.Outcome, string.Join("; ", reading.Statements.Select(statement => statement.Name)) }
            .Where(part => !string.IsNullOrWhiteSpace(part))
            .DefaultIfEmpty("Read, with no statement"));
}
