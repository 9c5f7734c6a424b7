using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Analysis.Classifying;

namespace EdgeEcg.Monitor.Flagging.Home;

/// <summary>Finds the abnormal shapes that a wearer comes with, and after that those that are new and last.</summary>
internal sealed class ShapeWatch(Wearer wearer)
{
    // In the first two minutes at rest, half a minute of a shape is enough.
    private const int FirstLookWindows = 12;
    private const int BriefWindows = 3;

    // Faster than this, T and Q waves and the network's opinion change with the rate alone.
    private const double RestingBpm = 110;

    // The network flags a window on far less, which suits one resting ECG and not 8,640 a day.
    private const double SuspectedFrom = 0.5;

    // These show at any rate. The first two are rhythms too, and need not last.
    private static readonly string[] Conduction =
    [
        Concepts.Paced, Concepts.Idioventricular, Concepts.LeftBundleBlock, Concepts.RightBundleBlock,
        Concepts.PreExcitation,
    ];

    private static readonly string[] Changes = [.. Conduction, Concepts.TInversion, Concepts.QWaves];

    // Posture moves the axis and the voltages, and ST and QT have their own watches.
    private static readonly string[] AtFirstLook =
    [
        .. Changes, Concepts.LeftAnteriorBlock, Concepts.LeftHypertrophy, Concepts.RightHypertrophy, Concepts.AbnormalT,
        Concepts.StElevation, Concepts.StDepression, Concepts.WideQrsInfarction, Concepts.LongQt, Concepts.AbnormalEcg,
        Concepts.ConductionDelay,
    ];

    private readonly Dictionary<string, Streak> _streaks = AtFirstLook.ToDictionary(code => code, _ => new Streak());
    private JudgedWindow? _last;
    private Sighting? _seen;

    public Sighting? Observe(JudgedWindow window, AlarmLimits limits)
    {
        if (window.Assessment is not { Measurements: { QrsMs: not null } measured, Quality.HasStillLead: true }
            || window[Concepts.Vt] is not null)
        {
            return null;
        }

        // Flutter waves run through the T wave and the ST segment.
        var atRest = measured.HeartRateBpm <= RestingBpm && window[Concepts.Flutter] is null;
        var looked = wearer.Baseline.FirstWindows;
        var isFirstLook = looked < FirstLookWindows;
        wearer.Baseline = atRest && isFirstLook ? wearer.Baseline with { FirstWindows = looked + 1 } : wearer.Baseline;
        _last = window;
        foreach (var (code, streak) in _streaks.Where(pair => atRest || Conduction.Contains(pair.Key)))
        {
            var isBrief = isFirstLook || code is Concepts.Paced or Concepts.Idioventricular;
            var counts = isFirstLook || streak.IsOn || Changes.Contains(code) || code == Concepts.ConductionDelay;
            streak.Add(
                counts && Shape(window, code) is not null,
                window.Stretch,
                isBrief ? BriefWindows : Streak.Windows(limits.ChangeSeconds));
        }

        if (_seen is not null && !_streaks.Values.Any(streak => streak.IsOn))
        {
            (var over, _seen) = (_seen with { IsOver = true }, null);
            return over;
        }

        return Sight(window, streak => streak.IsOn);
    }

    /// <summary>A stream too short for anything to last in still tells the shape that all of it showed.</summary>
    public Sighting? Complete() => _last is not null && wearer.Baseline.FirstWindows is < BriefWindows and var looked
        ? Sight(_last, streak => streak.Count >= Math.Max(1, looked))
        : null;

    private static Finding? Shape(JudgedWindow window, string code)
    {
        var assessment = window.Assessment;
        if (assessment.Verdict != Verdict.Abnormal)
        {
            return null;
        }

        if (code == Concepts.AbnormalEcg)
        {
            var (key, name) = DiagnosticGroups.Abnormal.MaxBy(group => assessment.Scores.GetValueOrDefault(group.Key));

            // To the network AV block is a conduction disturbance, and it has its own watch.
            return assessment.Scores.GetValueOrDefault(key) is >= SuspectedFrom and var score
                && !(key == "CD" && assessment.Findings.Any(finding => Kinds.Of(finding) == Kinds.Block))
                ? new Finding(code, "abnormal ECG", $"the network suspects {name} ({score:0.00})", Severity.Abnormal)
                : null;
        }

        // A shape is never urgent by itself: the ST watch decides that, once it has lasted.
        var isWide = code == Concepts.ConductionDelay && UsualBeat.KeyOf(window) == UsualBeat.Wide;
        return window[code] is { } finding && (isWide || finding.Severity >= Severity.Abnormal)
            ? finding with { Severity = Severity.Abnormal }
            : null;
    }

    private static Measure MeasureOf(string code) => Measure.Presence($"shape-{code}");

    private Sighting? Sight(JudgedWindow window, Func<Streak, bool> lasts)
    {
        var shown = AtFirstLook.Select(code => Shape(window, code)).OfType<Finding>().ToList();
        var lasting = shown.FindAll(finding => lasts(_streaks[finding.Code]));
        if (lasting.Count == 0)
        {
            return null;
        }

        var named = lasting.Find(one => !wearer.Baseline.WorstSent.ContainsKey(MeasureOf(one.Code).Key)) ?? lasting[0];
        var start = _seen?.Span.Start ?? _streaks[named.Code].Span.Start;

        // The names of one wide QRS, and the Q and T waves that it brings, come and go with noise.
        string[] implied = UsualBeat.KeyOf(window) is UsualBeat.Wide or UsualBeat.Paced
            ? [Concepts.ConductionDelay, Concepts.TInversion, Concepts.QWaves]
            : window[Concepts.RightBundleBlock] is null ? [] : [Concepts.ConductionDelay];
        var others = window.Assessment.Findings.Select(finding => finding.Code).Intersect(AtFirstLook);
        return _seen = new Sighting(Kinds.Morphology, named, window.Stretch with { Start = start })
        {
            Window = window,
            HasOnset = false,
            Measures = lasting.ConvertAll(finding => MeasureOf(finding.Code)),
            AlsoShows = [.. others.Concat(implied).Append(Concepts.AbnormalEcg).Select(MeasureOf)],
        };
    }
}
