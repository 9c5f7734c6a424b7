using System.Text.Json.Nodes;
using EdgeEcg.Analysis;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor;
using EdgeEcg.Monitor.Flagging;

namespace EdgeEcg.Cli.Monitoring;

/// <summary>What the monitor did, for scripts. Times are seconds of the stream.</summary>
internal static class MonitorJson
{
    public static string Of(FlaggedRecord record) => JsonLine.Of(new JsonObject
    {
        ["type"] = "flagged",
        ["id"] = record.Id,
        ["start_s"] = record.StartSeconds,
        ["end_s"] = Math.Round(record.EndSeconds, 3),
        ["raised_s"] = record.RaisedSeconds,
        ["urgency"] = Words.Of(record.Urgency),
        ["kind"] = record.Kind,
    });

    public static string Of(Episode episode) => JsonLine.Of(new JsonObject
    {
        ["type"] = "episode",
        ["kind"] = episode.Kind,
        ["start_s"] = SampleClock.Seconds(episode.Stretch.Start),
        ["end_s"] = SampleClock.Seconds(episode.Stretch.End),
        ["sent"] = episode.Sent,
        ["reason"] = episode.Reason,
    });

    public static string Of(MonitorSummary summary, bool withVerdict)
    {
        var line = Counts(summary);
        line["normal"] = summary.Normal;
        line["abnormal"] = summary.Abnormal;
        line["unreadable"] = summary.Unreadable;
        line["held_back"] = new JsonObject(
            summary.HeldBack.Select(kind => KeyValuePair.Create(kind.Key, (JsonNode?)kind.Value)));
        if (withVerdict)
        {
            line["verdict"] = Words.Of(summary.Verdict);
            line["retake"] = summary.Retake;
            line["advice"] = new JsonArray([.. summary.Advice]);
        }

        return JsonLine.Of(line);
    }

    /// <summary>For a log: nothing that tells of the heart.</summary>
    public static string Discreet(FlaggedRecord record) =>
        JsonLine.Of(new JsonObject { ["type"] = "flagged", ["id"] = record.Id });

    public static string Discreet(MonitorSummary summary) => JsonLine.Of(Counts(summary));

    private static JsonObject Counts(MonitorSummary summary) => new()
    {
        ["type"] = "summary",
        ["signal_s"] = summary.SignalSeconds,
        ["flagged"] = summary.Flagged,
        ["samples_lost"] = summary.SamplesLost,
        ["not_kept"] = summary.NotKept,
        ["damaged"] = summary.Damaged,
        ["sent"] = summary.Sent,
        ["waiting"] = summary.Waiting,
    };
}
