using System.Collections;
using EdgeEcg.Analysis;
using EdgeEcg.Formats.Wfdb;
using EdgeEcg.Monitor.Flagging;
using MathNet.Numerics.Statistics;
using Span = (double Start, double End);

namespace EdgeEcg.Cli.Evaluation;

/// <summary>
/// Compares what the home profile raised with a reference's rhythm labels. docs/home.md has the rules.
/// </summary>
internal sealed class AlarmTally
{
    private const double SustainedS = 10;
    private const double ShortestAfS = 30;
    private const double EarlyS = 2;
    private const double LateS = 10;
    private const double ExcusedS = 30;

    private static readonly string[] Lethal = ["(VF", "(VFIB", "(VFL", "(ASYS"];
    private static readonly string[] Worrying = [.. Lethal, "(VT", "(HGEA", "(VER", "(IVR", "(SVTA", "(BII"];

    private readonly List<double> _delays = [];
    private (int All, int Caught) _lethal;
    private (int All, int Caught) _vt;
    private (int True, int Found, int Both) _afSeconds;
    private (int All, int Unreadable) _windows;
    private (int Records, int FalseUrgent, int UploadedS, double Seconds) _sent;

    public void Add(IReadOnlyList<WfdbAnnotation> notes, double rateHz, Wear wear)
    {
        var summary = wear.Pipeline.Summary;
        var reference = new RhythmLabels(notes, rateHz, summary.SignalSeconds);
        var alarms = wear.Records.Where(record => record.Urgent).Select(record => record.RaisedS).ToList();
        var arrests = SpansOf(wear, Kinds.Vf, Kinds.Vt, Kinds.Asystole);
        var lethal = reference.Bracketed() is { Count: > 0 } marked ? marked : reference.Labelled(Lethal);
        Count(ref _lethal, lethal, _delays);
        Count(ref _vt, reference.Labelled("(VT"), []);

        List<Span> excuses = [.. lethal, .. reference.Labelled(Worrying), .. reference.WorryingBeats()];
        _sent.FalseUrgent += alarms.Count(
            at => !excuses.Exists(one => at >= one.Start - EarlyS && at <= one.End + ExcusedS));
        _sent.UploadedS += Ones(reference.Covered(wear.Records.Select(record => (record.StartS, record.EndS))));
        (_sent.Records, _sent.Seconds) = (_sent.Records + wear.Records.Count, _sent.Seconds + summary.SignalSeconds);
        _windows.All += summary.Normal + summary.Abnormal + summary.Unreadable;
        _windows.Unreadable += summary.Unreadable;

        var af = reference.Labelled("(AFIB");
        var brief = af.Where(one => one.End - one.Start < ShortestAfS);
        var judged = reference.Covered([.. brief, .. reference.Labelled("(AFL")]).Not();
        var truth = reference.Covered(af).And(judged);
        var found = reference.Covered(SpansOf(wear, Kinds.Af)).And(judged);
        _afSeconds.True += Ones(truth);
        _afSeconds.Found += Ones(found);
        _afSeconds.Both += Ones(truth.And(found));

        void Count(ref (int All, int Caught) tally, List<Span> spans, List<double> delays)
        {
            foreach (var (start, end) in spans.Where(span => span.End - span.Start >= SustainedS))
            {
                var raised = alarms.FindAll(at => at >= start - EarlyS && at <= end + LateS);
                var running = arrests.Exists(
                    one => one.Start < start && start < one.End && alarms.Exists(at => at >= one.Start && at <= start));
                tally = (tally.All + 1, tally.Caught + (running || raised.Count > 0 ? 1 : 0));
                delays.AddRange(running ? [] : raised.Take(1).Select(at => Math.Max(0, at - start)));
            }
        }
    }

    public Figures AddTo(Figures figures) => figures
        .Add("hours", _sent.Seconds / 3600, 1, "of ECG")
        .Add("lethal", _lethal.All, 0, "episodes of VF, flutter or asystole of 10 s or more")
        .Percent("lethal_caught", _lethal.Caught, _lethal.All, "of them raised as urgent")
        .Add("delay_median_s", _delays.Count > 0 ? _delays.Median() : null, 1, "from their onset to the alarm")
        .Add("vt", _vt.All, 0, "episodes of VT of 10 s or more")
        .Percent("vt_caught", _vt.Caught, _vt.All, "of them raised as urgent")
        .Add("false_urgent_per_day", _sent.FalseUrgent * 86_400 / _sent.Seconds, 1, "with no cause in the labels")
        .Percent("af_se", _afSeconds.Both, _afSeconds.True, "of the seconds of AF that lie in af episodes")
        .Percent("af_ppv", _afSeconds.Both, _afSeconds.Found, "of the seconds in af episodes that are AF")
        .Add("records_per_hour", _sent.Records * 3600 / _sent.Seconds, 1, "flagged")
        .Percent("uploaded", _sent.UploadedS, _sent.Seconds, "of the signal lies in them")
        .Percent("unreadable", _windows.Unreadable, _windows.All, "of the windows");

    private static int Ones(BitArray bits) => bits.Cast<bool>().Count(bit => bit);

    private static List<Span> SpansOf(Wear wear, params string[] kinds) =>
    [
        .. wear.Episodes.Where(episode => kinds.Contains(episode.Kind))
            .Select(episode => (SampleClock.Seconds(episode.Stretch.Start), SampleClock.Seconds(episode.Stretch.End))),
    ];
}
