using System.Globalization;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Reading;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;

namespace EdgeEcg.Clinic.Records;

/// <summary>A record's codes in a physician's words. A code from a newer device is shown as it is.</summary>
internal static class Wording
{
    private const int LongestHeadline = 160;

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

    public static string Of(Decision decision) => decision switch
    {
        Decision.DismissedAsNormal => "Dismissed",
        Decision.DismissedAsArtefact => "Dismissed as artefact",
        _ => decision.ToString(),
    };

    public static string Of(Conclusion conclusion) => $"{conclusion} ECG";

    public static string Of(Placement placement) =>
        placement == Placement.Torso ? "limb electrodes on the torso" : "electrodes in the standard places";

    /// <summary>The reasons for a verdict, less those that only name one of its findings.</summary>
    public static string Grounds(FlaggedRecord record) =>
        Capital(string.Join("; ", record.Reasons.Except(record.Findings.Select(finding => finding.Name))));

    /// <summary>A reading in one line: "Abnormal ECG: atrial fibrillation; low QRS voltage".</summary>
    public static string Result(StoredReading reading) =>
        $"{Of(reading.Conclusion)}: {string.Join("; ", reading.Stated().Select(s => s.Name))}".TrimEnd(':', ' ');

    /// <summary>What a reader must know besides the waveform.</summary>
    public static IEnumerable<string> Notes(FlaggedRecord record) => new[]
    {
        Vocabulary.IsFollowUp(record) ? "A follow-up: the judged 10 s no longer show what raised the alarm." : null,
        record.Symptom is { Length: > 0 } felt ? $"The patient reported: {felt}" : null,
        record.Implant ? "The patient has a pacemaker or an ICD. Its spikes may be too narrow to show." : null,
        record.TimeUnsure ? "Time unsure: the device did not know the time, so the date may be far off." : null,
    }.OfType<string>();

    /// <summary>"67 years, female", or as much of it as is known.</summary>
    public static string Of(Patient subject) => Listed(
        subject.AgeYears is { } years ? $"{years} years" : null,
        subject.Sex switch { Sex.Male => "male", Sex.Female => "female", _ => null });

    public static string PatientOf(StoredRecord record) => record.Patient?.Label ?? "Unassigned patient";

    /// <summary>A length of time, as exactly as a reader cares: "4.2 s", "12 min", "3 h 5 min", "2 d 7 h".</summary>
    public static string Span(double seconds) => seconds switch
    {
        < 60 => $"{seconds:0.#} s",
        < 3600 => $"{Math.Floor(seconds / 60)} min",
        < 48 * 3600 => $"{Math.Floor(seconds / 3600)} h {Math.Floor(seconds / 60) % 60} min",
        _ => $"{Math.Floor(seconds / 86_400)} d {Math.Floor(seconds / 3600) % 24} h",
    };

    public static string Wait(TimeSpan time) => time.TotalMinutes < 1 ? "<1 min" : Span(time.TotalSeconds);

    public static string Extremes(StoredEpisode episode) => Listed(
        episode.SlowestBpm is { } slowest ? $"slowest {slowest:0}/min" : null,
        episode.FastestBpm is { } fastest ? $"fastest {fastest:0}/min" : null,
        episode.StMicrovolts is { } shift ? $"ST {shift / 1000:+0.00;−0.00} mV" : null);

    public static string Of(RecordMeasurements measured) => Listed(
        measured.HeartRateBpm is { } bpm ? $"{bpm:0}/min" : null,
        measured.PrMs is { } pr ? $"PR {pr:0} ms" : null,
        measured.QrsMs is { } qrs ? $"QRS {qrs:0} ms" : null,
        measured.QtcMs is { } qtc ? $"QTc {qtc:0} ms" : null,
        measured.QrsAxisDegrees is { } axis ? $"axis {Math.Round(axis) + 0}°" : null);

    /// <summary>A share from 0 to 1. One that is not quite none or all never shows as such.</summary>
    public static string Percent(double? share) => share switch
    {
        null => "–",
        > 0 and < 0.001 => "under 0.1 %",
        > 0.999 and < 1 => "over 99.9 %",
        _ => $"{100 * share:0.#} %",
    };

    public static string Capital(string text) => text.Length == 0 ? text : char.ToUpperInvariant(text[0]) + text[1..];

    public static IEnumerable<RecordFinding> GravestFirst(FlaggedRecord record) => record.Findings.OrderBy(
        finding => finding.Severity switch { "critical" => 0, "borderline" => 2, "normal" => 3, _ => 1 });

    public static string Headline(FlaggedRecord record)
    {
        var names = GravestFirst(record).Where(f => f.Severity != "normal").Select(f => f.Name).ToList();
        var all = (Vocabulary.IsFollowUp(record) ? "follow-up: " : "")
            + string.Join("; ", names.Count > 0 ? names : record.Reasons);
        var line = string.Concat(all.Take(LongestHeadline + 1).Select(c => char.IsControl(c) ? ' ' : c));
        return line.Length <= LongestHeadline
            ? line
            : $"{line[..(LongestHeadline - (char.IsLowSurrogate(line[LongestHeadline]) ? 1 : 0))]}…";
    }

    /// <summary>A time in the server's zone, which each page names.</summary>
    public static string Local(this TimeProvider clock, DateTime utc) =>
        TimeZoneInfo.ConvertTimeFromUtc(utc, clock.LocalTimeZone)
            .ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture);

    public static string Day(this TimeProvider clock, DateTime utc) => clock.Local(utc).Split(' ')[0];

    private static string Listed(params string?[] parts) => string.Join(", ", parts.OfType<string>());
}
