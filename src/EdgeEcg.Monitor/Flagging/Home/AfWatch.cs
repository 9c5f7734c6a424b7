using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Alarms;

namespace EdgeEcg.Monitor.Flagging.Home;

/// <summary>
/// Finds episodes of atrial fibrillation and flutter by Page's cumulative sum: evidence adds up over windows until it
/// is enough to begin an episode, and then evidence against it until that is enough to end it.
/// </summary>
internal sealed class AfWatch
{
    // Log-odds. No window counts for more than half of what begins an episode.
    private const double MostOfOneWindow = 3;
    private const double BeginsAt = 6;
    private const double EndsAt = 5;

    // So an episode is carried over noise, but not over more than 100 s of it.
    private const double OfUnreadable = -0.5;

    // The network's opinion, where there is one, leans on the RR and P evidence without outvoting it.
    private const double NetworkWeight = 0.35;
    private const double MostNetworkLogOdds = 3;

    // An hour is the usual step in AF reports, and the risk of stroke rises most past a day (ASSERT, Van Gelder 2017).
    private static readonly double[] LongerAtSeconds = [3600, 24 * 3600];

    private readonly AfEvidence _evidence = new();
    private JudgedWindow? _last;
    private Sighting? _seen;
    private Stretch _span;
    private double _sum;
    private double _flutterLead;

    /// <summary>Whether the last window looked like AF, or lies in an episode.</summary>
    public bool IsSuspected { get; private set; }

    /// <param name="isVentricular">Whether VT or VF reaches into the window, so that its beats tell nothing.</param>
    public Sighting? Observe(JudgedWindow window, AlarmLimits limits, bool isVentricular)
    {
        var weighed = Weigh(window);
        var logOdds = isVentricular ? OfUnreadable : weighed ?? OfUnreadable;
        _flutterLead = (_seen is null && _sum == 0 ? 0 : _flutterLead) + (window[Concepts.Flutter] is null ? -1 : 1);
        _last = window;
        if (_seen is null)
        {
            _span = _sum == 0 ? window.Stretch : _span with { End = window.Stretch.End };
            _sum = Math.Clamp(_sum + logOdds, 0, BeginsAt + MostOfOneWindow);
            if (logOdds > 0 && _sum >= BeginsAt && _span.Seconds >= limits.AfSeconds)
            {
                (_seen, _sum) = (Sight(window), 0);
            }
        }
        else if ((_sum = Math.Max(0, _sum - logOdds)) >= EndsAt)
        {
            (var over, _seen, _sum, IsSuspected) = (_seen with { IsOver = true }, null, 0, false);
            return over;
        }
        else if (_sum == 0)
        {
            _span = _span with { End = window.Stretch.End };
            _seen = Sight(window);
        }

        IsSuspected = _seen is not null || logOdds > 0;
        return _seen;
    }

    /// <summary>A stream too short for an episode still tells the AF that filled it, as it may have gone on.</summary>
    public Sighting? Complete() => _seen is null && _span.Start == 0 && _sum > 0 && IsSuspected
        && _span.Seconds < AlarmLimits.Default.AfSeconds && (_last![Concepts.Af] ?? _last[Concepts.Flutter]) is not null
            ? Sight(_last)
            : null;

    private double? Weigh(JudgedWindow window)
    {
        var logOdds = _evidence.LogOdds(window.Beats, window.Assessment);
        if (window[Concepts.Flutter] is not null)
        {
            return MostOfOneWindow;
        }

        if (window.Assessment.Scores.TryGetValue(Concepts.Af, out var p))
        {
            logOdds += NetworkWeight * Math.Clamp(Math.Log(p / (1 - p)), -MostNetworkLogOdds, MostNetworkLogOdds);
        }

        return logOdds is { } known ? Math.Clamp(known, -MostOfOneWindow, MostOfOneWindow) : null;
    }

    private Sighting Sight(JudgedWindow window)
    {
        var (code, name, sign) = _flutterLead > 0
            ? (Concepts.Flutter, "atrial flutter", "flutter waves")
            : (Concepts.Af, "atrial fibrillation", "RR intervals without a pattern, and no steady P wave,");
        var finding = new Finding(code, name, $"{sign} for {Words.Duration(_span.Seconds)}", Severity.Abnormal);
        return new Sighting(Kinds.Af, finding, _span)
        {
            Window = window,
            Bpm = window.Assessment.Measurements.HeartRateBpm,
            Measures = [new("af-length", LongerAtSeconds.Count(seconds => _span.Seconds >= seconds), 1, "longer")],
        };
    }
}
