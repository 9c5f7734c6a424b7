using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Alarms;

namespace EdgeEcg.Monitor.Flagging.Home;

/// <summary>Finds a lasting rise of QTc over the wearer's own.</summary>
internal sealed class QtWatch(Wearer wearer)
{
    // From here torsade de pointes is likelier, and half the usual rise is enough (Drew et al. 2010).
    private const double DangerousMs = 500;

    // A rise that stays under this is within what healthy sleep does.
    private const double LongMs = 460;
    private const double WorseByMs = 30;

    // No correction holds outside these rates, and QT takes minutes to follow a change of rate.
    private const double SlowestBpm = 40;
    private const double FastestBpm = 100;

    private readonly Streak _streak = new();
    private Sighting? _seen;
    private double _smoothRiseMs;

    public Sighting? Observe(JudgedWindow window, AlarmLimits limits)
    {
        if (UsualBeat.KeyOf(window) is not { } key || !window.Assessment.Quality.HasStillLead
            || window.Assessment.Measurements is not
            { QtcMs: { } qtcMs, QrsMs: { } qrsMs, HeartRateBpm: >= SlowestBpm and <= FastestBpm, Leads.Count: > 0 })
        {
            return null;
        }

        // A wider QRS lengthens QT without slowing repolarization.
        var usual = wearer[key].QtcLessQrsMs;
        if (qtcMs - qrsMs - usual.Known is not { } riseMs)
        {
            wearer[key] = wearer[key] with { QtcLessQrsMs = usual.With(qtcMs - qrsMs) };
            return null;
        }

        var shows = qtcMs >= LongMs && riseMs >= limits.QtcRiseMs / (qtcMs >= DangerousMs ? 2 : 1);
        var needed = Streak.Windows(limits.ChangeSeconds);
        _smoothRiseMs = _streak.Count == 0 ? riseMs : double.Lerp(_smoothRiseMs, riseMs, 1.0 / needed);
        if (_streak.Add(shows, window.Stretch, needed))
        {
            return _seen! with { IsOver = true };
        }

        if (!(shows && _streak.IsOn))
        {
            return null;
        }

        var reason =
            $"QTc {qtcMs:0} ms, {riseMs:0} over the wearer's baseline, for {Words.Duration(_streak.Span.Seconds)}";
        var finding = new Finding(Concepts.LongQt, "prolonged QT interval", reason, Severity.Abnormal);
        return _seen = new Sighting(Kinds.Morphology, finding, _streak.Span)
        {
            Topic = "qtc",
            Window = window,
            HasOnset = false,
            Measures = [new("qtc-rise-ms", _smoothRiseMs, WorseByMs, "longer")],
        };
    }
}
