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
            var why = window.Assessment.Reasons.Union(window.Assessment.Quality.Advice);
            Warn(unreadable ? $"Unreadable from {from}. {string.Join(' ', why)}" : $"Readable again from {from}.");
        }
    }

    public void OnFlagged(FlaggedRecord record) => Print(json ? MonitorJson.Of(record) : MonitorText.Of(record));

    public void OnEpisode(Episode episode) => Print(json ? MonitorJson.Of(episode) : MonitorText.Of(episode));

    public void OnDelivered(OutboxEntry entry)
    {
        if (!json)
        {
            Print($"The clinic has the {entry.Kind} record {entry.Id}.");
        }
    }

    public void Warn(string message) => _lines.Add(() => WarnNow(message));

    /// <summary>Prints the last lines, and waits for all before them. False when some could not be printed.</summary>
    public bool Finish(MonitorSummary summary)
    {
        // The closing lines are written directly, since a full queue must not drop them.
        _lines.Dispose();
        PrintNow(json ? MonitorJson.Of(summary, settings.Profile) : MonitorText.Of(summary));
        if (!json && settings.Profile == Profile.Clinic)
        {
            PrintNow(string.Join(Environment.NewLine, MonitorText.VerdictOf(summary)));
        }

        if (summary.Fault is { } fault)
        {
            WarnNow($"The signal ended early. {(ReplaySeconds is null ? FrontEndSettings.InUsersWords(fault) : fault)}");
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
