using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Analysis.Beats;

namespace EdgeEcg.Monitor.Flagging.Home;

/// <summary>
/// Finds AV block. One window can mistake noise or a U wave for a blocked P wave, so others must agree.
/// </summary>
internal sealed class BlockWatch
{
    // Mobitz II may drop only a beat a minute, so the windows that agree need not follow each other.
    private const int AgreeWithinFrames = 120 * SampleClock.RateHz;

    // Block comes and goes for hours. It is new again only after this long without it.
    private const int OverAfterFrames = 600 * SampleClock.RateHz;
    private const int LongPrWindows = 6;
    private const double LongerPrMs = 60;

    private static readonly string[] Degrees = Concepts.DroppedBeats;

    private readonly List<(JudgedWindow Window, Finding Finding)> _recent = [];
    private readonly Streak _longPr = new();
    private Sighting? _dropped;
    private Sighting? _delayed;
    private long _clearFrames;

    public IEnumerable<Sighting> Observe(JudgedWindow window, AlarmLimits limits) =>
        window.Assessment.Measurements.HeartRateBpm is null
            ? []
            : new[] { DroppedBeats(window, limits), LongPr(window, limits) }.OfType<Sighting>();

    private static int Grade(Finding finding) =>
        Array.IndexOf(Degrees, finding.Code) + (finding.Severity == Severity.Critical ? Degrees.Length : 0);

    // The pause after a ventricular beat hides a P wave that was never going to be conducted.
    private static Finding? BlockIn(JudgedWindow window) =>
        window.Assessment.Findings.FirstOrDefault(finding => Degrees.Contains(finding.Code)) is { } found
        && (found.Severity == Severity.Critical || window.Beats.All(beat => beat.Class != BeatClass.Ventricular))
            ? found
            : null;

    private Sighting? DroppedBeats(JudgedWindow window, AlarmLimits limits)
    {
        _recent.RemoveAll(seen => window.Stretch.End - seen.Window.Stretch.Start > AgreeWithinFrames);
        if (BlockIn(window) is not { } finding)
        {
            _clearFrames += window.Stretch.Length;
            var over = _clearFrames >= OverAfterFrames && _dropped is not null ? _dropped with { IsOver = true } : null;
            _dropped = over is null ? _dropped : null;
            return over;
        }

        _recent.Add((window, finding));
        if (_recent.Count < Streak.Windows(limits.BlockSeconds))
        {
            return null;
        }

        var (shown, worst) = _recent.AsEnumerable().Reverse().MaxBy(seen => Grade(seen.Finding));
        var start = _dropped?.Span.Start ?? _recent[0].Window.Stretch.Start;
        _clearFrames = 0;
        return _dropped = new Sighting(Kinds.Block, worst, window.Stretch with { Start = start })
        {
            Window = shown,
            Bpm = window.Assessment.Measurements.HeartRateBpm,
            Measures = [new("block-degree", Grade(worst), 1, "of a higher degree")],
        };
    }

    private Sighting? LongPr(JudgedWindow window, AlarmLimits limits)
    {
        var prMs = window.Assessment.Measurements.PrMs;
        var isLong = prMs >= limits.BlockPrMs && (BlockIn(window) ?? window[Concepts.Paced]) is null;
        if (_longPr.Add(isLong, window.Stretch, LongPrWindows))
        {
            return _delayed! with { IsOver = true };
        }

        if (!(isLong && _longPr.IsOn))
        {
            return null;
        }

        // The lesser of two windows, so that one stray reading is no worsening.
        var steadyMs = Math.Min(prMs!.Value, _delayed?.Window!.Assessment.Measurements.PrMs ?? prMs.Value);
        var reason = $"PR {prMs:0} ms, from {limits.BlockPrMs:0} for {Words.Duration(_longPr.Span.Seconds)}";
        var finding = new Finding(Concepts.FirstDegreeBlock, "first-degree AV block", reason, Severity.Abnormal);
        return _delayed = new Sighting(Kinds.Block, finding, _longPr.Span)
        {
            Topic = "long-pr",
            Window = window,
            HasOnset = false,
            Measures = [new("pr-ms", steadyMs, LongerPrMs, "longer")],
        };
    }
}
