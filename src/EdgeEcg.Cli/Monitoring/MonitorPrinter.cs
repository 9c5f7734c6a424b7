using System.CommandLine;
using EdgeEcg.Analysis;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Storing;

namespace EdgeEcg.Cli.Monitoring;

/// <summary>Prints a run of the monitor: results on standard output, and notices on standard error.</summary>
/// <param name="mayWait">As for <see cref="LineQueue"/>.</param>
internal sealed class MonitorPrinter(InvocationConfiguration console, MonitorSettings settings, bool json, bool mayWait)
    : IMonitorObserver, IDisposable
{
    private readonly ProgressBar _bar = new(console.Error, "Replaying");
    private readonly LineQueue _lines = new(mayWait);
    private bool _unreadable;

    /// <summary>The length of the recording that is replayed, or null for a live patient.</summary>
    public double? ReplaySeconds { get; set; }

    /// <summary>
    /// True where the output is a service's log, which others can read and no wipe reaches. A live patient's findings
    /// then stay out of it.
    /// </summary>
    public bool IsLog { get; init; } = ServiceLog.TakesOutput();

    private bool IsDiscreet => IsLog && ReplaySeconds is null;

    // With the page on, a run sees many people, and has no verdict of its own.
    private bool IsOneEcg => settings.Profile == Profile.Clinic && (ReplaySeconds is not null || !settings.Page.IsOn);

    public void OnStarted()
    {
        if (ReplaySeconds is null)
        {
            var clinic = settings.Server is { } server ? $"go to {server}" : "stay in the outbox: no server is set";
            Warn($"Monitoring with the {Words.Of(settings.Profile)} profile. Flagged records {clinic}.");
        }
    }

    public void OnWindow(JudgedWindow window)
    {
        if (SampleClock.Seconds(window.Stretch.End) / ReplaySeconds is { } done)
        {
            _bar.Report(done);
        }

        var unreadable = window.Assessment.Verdict == Verdict.Unreadable;
        if (unreadable != _unreadable)
        {
            _unreadable = unreadable;
            var from = MonitorText.Clock(SampleClock.Seconds(window.Stretch.Start));
            var why = IsDiscreet ? [] : window.Assessment.Reasons.Union(window.Assessment.Quality.Advice);
            Warn(unreadable ? $"Unreadable from {from}. {string.Join(' ', why)}" : $"Readable again from {from}.");
        }
    }

    public void OnFlagged(FlaggedRecord record) => Print((IsDiscreet, json) switch
    {
        (true, true) => MonitorJson.Discreet(record),
        (true, false) => $"The record {record.Id} is kept.",
        (false, true) => MonitorJson.Of(record),
        (false, false) => MonitorText.Of(record),
    });

    public void OnEpisode(Episode episode)
    {
        if (!IsDiscreet)
        {
            Print(json ? MonitorJson.Of(episode) : MonitorText.Of(episode));
        }
    }

    public void OnDelivered(OutboxEntry entry)
    {
        if (!json)
        {
            Print($"The clinic has the {(IsDiscreet ? "" : $"{entry.Kind} ")}record {entry.Id}.");
        }
    }

    public void Warn(string message) => _lines.Add(() => WarnNow(message));

    /// <summary>Prints the last lines, and waits for all before them. False when some could not be printed.</summary>
    public bool Finish(MonitorSummary summary)
    {
        // The closing lines are written directly, since a full queue must not drop them.
        _lines.Dispose();
        PrintNow((IsDiscreet, json) switch
        {
            (true, true) => MonitorJson.Discreet(summary),
            (true, false) => MonitorText.Discreet(summary),
            (false, true) => MonitorJson.Of(summary, IsOneEcg),
            (false, false) => MonitorText.Of(summary),
        });
        if (!json && !IsDiscreet && IsOneEcg)
        {
            PrintNow(string.Join(Environment.NewLine, MonitorText.VerdictOf(summary)));
        }

        if (summary.Fault is { } fault)
        {
            var why = ReplaySeconds is null ? FrontEndSettings.InUsersWords(fault) : fault;
            WarnNow($"The signal ended early. {why}");
        }

        if (summary.NotKept > 0)
        {
            WarnNow($"{Words.Count(summary.NotKept, "flagged record")} could not be written to {settings.State}.");
        }

        if (summary.Waiting is > 0 and var waiting)
        {
            WarnNow($"{MonitorText.Waiting(waiting)} in the outbox. To send: "
                + $"edge-ecg outbox send --state {Shell.Quote(settings.State)} "
                + $"--server {Shell.Quote(settings.Server?.ToString() ?? "URL")}");
        }

        if (_lines.Lost > 0)
        {
            WarnNow($"{Words.Count(_lines.Lost, "line")} could not be printed: the output was full or stalled.");
        }

        return _lines.Lost == 0;
    }

    public void Dispose()
    {
        _lines.Dispose();
        _bar.Dispose();
    }

    private void Print(string line) => _lines.Add(() => PrintNow(line));

    private void PrintNow(string line) => _lines.PrintNow(() => _bar.WriteLine(console.Output, line));

    private void WarnNow(string message) =>
        _lines.PrintNow(() => _bar.WriteLine(console.Error, $"edge-ecg: {message}"));
}
