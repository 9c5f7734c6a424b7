using System.CommandLine;
using EdgeEcg.Analysis;
using EdgeEcg.Cli.Demo;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Monitor.Storing;

namespace EdgeEcg.Cli.Monitoring;

/// <summary>Tells the demo's story: each window, and what became of it.</summary>
internal sealed class DemoPrinter(InvocationConfiguration console) : IMonitorObserver
{
    private readonly Lock _lock = new();
    private Uri? _clinic;

    public void Introduce(Uri clinic, Uri physician, Uri administrator)
    {
        _clinic = clinic;
        Print($"""
            A synthetic patient is wired to an emulated ADS1298. The monitor judges each 10 s of ECG, and sends only
            what a physician should see to a clinic on this machine. The heart starts in sinus rhythm. Atrial
            fibrillation begins after 20 s, and is sent once it has lasted 30 s; ventricular tachycardia follows in
            the third minute. Ctrl-C stops, and nothing is kept.

            Open the clinic as a physician (each link signs you in, once):
              {physician.AbsoluteUri}
            Or as its administrator, in a private window:
              {administrator.AbsoluteUri}
            """);
    }

    public void OnPageListening(Uri page) => Print($"""
        The patient's own page, where a physician's reply arrives:
          {page.AbsoluteUri}

        """);

    public void OnStarted()
    {
    }

    public void OnPastSent() =>
        Print($"The clinic has the past of {DemoPatient.All.Count} synthetic patients, and an urgent alert.");

    public void OnWindow(JudgedWindow window)
    {
        var assessment = window.Assessment;
        var rate = assessment.Measurements.HeartRateBpm is { } bpm ? $"{bpm,3:0}/min" : "";
        var note = assessment.Verdict == Verdict.Normal
            ? "stays on the device"
            : assessment.Findings.Where(finding => finding.Severity > Severity.Normal)
                .MaxBy(finding => finding.Severity)?.Name ?? assessment.Reasons[0];
        Print($"{MonitorText.Span(window.Stretch)}  {Words.Of(assessment.Verdict),-10} {rate,-7}  {note}");
    }

    public void OnFlagged(FlaggedRecord record) => Print(MonitorText.Of(record));

    public void OnEpisode(Episode episode) => Print(MonitorText.Of(episode));

    public void OnDelivered(OutboxEntry entry) => Print($"{"",15}  arrived at the clinic: {_clinic}records/{entry.Id}");

    public void OnFinished(MonitorSummary summary)
    {
        Print($"{Environment.NewLine}{MonitorText.Of(summary)}");
        if (summary.Fault is { } fault)
        {
            Warn(fault);
        }
    }

    public void Warn(string message)
    {
        // The page's address has its place among the other links.
        if (!message.StartsWith("The local page is at", StringComparison.Ordinal))
        {
            Print($"edge-ecg: {message}", console.Error);
        }
    }

    private void Print(string line, TextWriter? writer = null)
    {
        lock (_lock)
        {
            (writer ?? console.Output).WriteLine(line);
        }
    }
}
