using EdgeEcg.Analysis;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli;

/// <summary>A flagged record without its waveform. Times are seconds of the stream.</summary>
internal sealed record Raised(string Kind, bool Urgent, double StartS, double EndS, double RaisedS, string Reason);

/// <summary>The home profile on the stream's own clock, with no disk or clinic: it notes what would be sent.</summary>
internal sealed class Wear
{
    public Wear(Montage montage, MonitorSettings settings, Assessor assessor, DateTimeOffset? start = null)
    {
        Board = new(settings, montage, TimeProvider.System, fault => throw new InvalidOperationException(fault))
        {
            IsLive = false,
            Assess = assessor.Assess,
            TimeAt = frames => (start ?? DateTimeOffset.UnixEpoch).AddSeconds(SampleClock.Seconds(frames)),
        };
        Board.RecordMade += record => Records.Add(new(
            record.Kind,
            record.Urgency == Urgency.Urgent,
            record.StartSeconds,
            record.EndSeconds,
            record.RaisedSeconds,
            record.Findings is [var first, ..] ? $"{first.Name}: {first.Reason}" : record.Reasons[^1]));
        Board.DayEnded += Days.Add;
        Pipeline = new Pipeline(Board, _ => { }, Episodes.Add);
    }

    public Switchboard Board { get; }

    public Pipeline Pipeline { get; }

    public List<Raised> Records { get; } = [];

    public List<Episode> Episodes { get; } = [];

    public List<DailySummary> Days { get; } = [];
}
