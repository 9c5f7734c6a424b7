using EdgeEcg.Analysis;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor;
using EdgeEcg.Monitor.Flagging;

namespace EdgeEcg.Cli.Monitoring;

/// <summary>What the monitor did, for people. A line about a part of the stream starts with its times.</summary>
internal static class MonitorText
{
    private const int MostFindings = 3;

    public static string Of(FlaggedRecord record)
    {
        var stated = record.Findings.Where(finding => finding.Severity != Words.Of(Severity.Normal))
            .OrderByDescending(finding => Enum.Parse<Severity>(finding.Severity, ignoreCase: true))
            .Select(finding => finding.Name).ToList();
        var why = stated.Count == 0 ? record.Reasons[0]
            : string.Join(", ", stated.Take(MostFindings))
                + (stated.Count > MostFindings ? $" and {stated.Count - MostFindings} more" : "");
        var urgency = record.Urgency == Urgency.Urgent ? "URGENT" : "routine";
        return $"{Span(record.StartSeconds, record.EndSeconds)}  flagged {record.Kind}, {urgency}: {why}";
    }

    public static string Of(Episode episode) =>
        $"{Span(episode.Stretch)}  episode of {episode.Kind}, {Words.Duration(episode.Stretch.Seconds)}"
        + (episode.Sent ? "" : ", held back");

    public static string Of(MonitorSummary summary) =>
        $"{Words.Duration(summary.SignalSeconds)} of ECG in 10 s windows: "
        + $"{summary.Normal} normal, {summary.Abnormal} abnormal, "
        + $"{summary.Unreadable} unreadable. {Words.Count(summary.Flagged, "record")} flagged, {summary.Sent} sent. "
        + $"{Words.Count(summary.SamplesLost, "sample")} lost."
        + (summary.HeldBack.Count == 0
            ? ""
            : $" Held back: {string.Join(", ", summary.HeldBack.Select(kind => $"{kind.Value} {kind.Key}"))}.");

    /// <summary>For a log: nothing that tells of the heart.</summary>
    public static string Discreet(MonitorSummary summary) =>
        $"{Words.Duration(summary.SignalSeconds)} of ECG. {Words.Count(summary.Flagged, "record")} kept, "
        + $"{summary.Sent} sent. {Words.Count(summary.SamplesLost, "sample")} lost.";

    /// <summary>The outcome of one ECG. Only a good, normal one may read as "all is well".</summary>
    public static IEnumerable<string> VerdictOf(MonitorSummary summary) =>
    [
        (summary.Verdict, summary.Retake) switch
        {
            (Verdict.Normal, false) => "Verdict: normal.",
            (Verdict.Normal, true) => "Verdict: RETAKE. What could be read is normal, but this is no diagnostic ECG.",
            (Verdict.Abnormal, false) => "Verdict: abnormal.",
            (Verdict.Abnormal, true) => "Verdict: abnormal, retake.",
            _ => "Verdict: UNREADABLE. This ECG was not judged, and no physician will see it. Retake it.",
        },
        .. summary.Advice.Select(advice => $"  ! {advice}"),
    ];

    public static string Waiting(int records) =>
        $"{Words.Count(records, "record")} {(records == 1 ? "waits" : "wait")}";

    public static string Span(Stretch stretch) =>
        Span(SampleClock.Seconds(stretch.Start), SampleClock.Seconds(stretch.End));

    public static string Clock(double seconds) =>
        $"{(long)seconds / 3600}:{(long)seconds / 60 % 60:00}:{(long)seconds % 60:00}";

    private static string Span(double startSeconds, double endSeconds) => $"{Clock(startSeconds)}-{Clock(endSeconds)}";
}
