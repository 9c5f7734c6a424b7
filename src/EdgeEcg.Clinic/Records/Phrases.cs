using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Reading;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;
using static EdgeEcg.Formats.Flagged.Wording;

namespace EdgeEcg.Clinic.Records;

/// <summary>What pages say of records, episodes and readings.</summary>
internal static class Phrases
{
    private const int LongestHeadline = 160;

    public static string Of(Decision decision) => decision switch
    {
        Decision.DismissedAsNormal => "Dismissed",
        Decision.DismissedAsArtefact => "Dismissed as artefact",
        Decision.ClosedAsLost => "Closed unread, as its ECG was lost",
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
        measured.QrsAxisDegrees is { } axis ? $"axis {Number(axis)}°" : null);

    public static string Headline(FlaggedRecord record)
    {
        var names = GravestFirst(record.Findings).Where(f => f.Severity != "normal").Select(f => f.Name).ToList();
        var all = (Vocabulary.IsFollowUp(record) ? "follow-up: " : "")
            + string.Join("; ", names.Count > 0 ? names : record.Reasons);
        var line = string.Concat(all.Take(LongestHeadline + 1).Select(c => char.IsControl(c) ? ' ' : c));
        return line.Length <= LongestHeadline
            ? line
            : $"{line[..(LongestHeadline - (char.IsLowSurrogate(line[LongestHeadline]) ? 1 : 0))]}…";
    }
}
