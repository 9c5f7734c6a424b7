using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Analysis.Measuring;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Flagging.Home;

/// <summary>Finds lasting shifts of the ST segment from the wearer's own, in contiguous leads.</summary>
internal sealed class StWatch(Wearer wearer)
{
    // V2 and V3 are high in health (Fourth Universal Definition of Myocardial Infarction, 2018).
    private const double V2V3Times = 1.5;
    private const double DepressedMicrovolts = 50;

    // Under a wide QRS the ST segment leans against it, and more so as the rate rises.
    private const double DiscordantShare = 0.1;

    // An episode goes on while the shift keeps this share of its limit.
    private const double GoesOnShare = 0.6;
    private const double WorseByMicrovolts = 100;
    private const int WorseByLeads = 2;

    // Faster than this, the P wave lies in the T wave and there is no level to measure from.
    private const double FastestBpm = 160;

    private readonly Direction _up = new(1, Concepts.StElevation, "ST elevation", Severity.Critical);
    private readonly Direction _down = new(-1, Concepts.StDepression, "ST depression", Severity.Abnormal);

    public IEnumerable<Sighting> Observe(JudgedWindow window, AlarmLimits limits)
    {
        var measured = window.Assessment.Measurements;
        if (UsualBeat.KeyOf(window) is not { } key || measured is not { Leads.Count: > 1, HeartRateBpm: <= FastestBpm }
            || !window.Assessment.Quality.HasStillLead)
        {
            return [];
        }

        // Without a baseline nothing says that an injury pattern is old.
        var usual = wearer[key];
        var isLearnt = measured.Leads.All(lead => UsualOf(usual, lead).StJMicrovolts.Known is not null);
        var injury = isLearnt && !_up.Streak.IsOn ? null : window.Assessment.Findings.FirstOrDefault(
            finding => finding.Severity == Severity.Critical && Kinds.Of(finding) == Kinds.St);
        var raised = Shifted(window, key, _up, limits.StElevationMicrovolts);

        // Depression that mirrors an elevation is part of it.
        var lowered = raised.Count > 0 || injury is not null
            ? []
            : Shifted(window, key, _down, limits.StDepressionMicrovolts);
        var needed = Streak.Windows(limits.StSeconds);
        Sighting?[] seen =
        [
            _up.Observe(window, raised, injury, needed, limits.StElevationMicrovolts),
            _down.Observe(window, lowered, null, needed, limits.StDepressionMicrovolts),
        ];
        if (raised.Count + lowered.Count == 0 && (injury is null || (_up.Streak.IsOn && !isLearnt)))
        {
            wearer[key] = usual with
            {
                Leads = usual.Leads.SetItems(measured.Leads.Select(
                    lead => KeyValuePair.Create(lead.Lead.Name(), UsualOf(usual, lead).With(lead)))),
            };
        }

        return seen.OfType<Sighting>();
    }

    private static UsualLead UsualOf(UsualBeat usual, LeadMeasurements lead) =>
        usual.Leads.GetValueOrDefault(lead.Lead.Name(), UsualLead.Unknown);

    /// <summary>How far both J and the point 60 ms later have moved this way. Null without a baseline.</summary>
    private static double? Moved(LeadMeasurements lead, UsualLead usual, int sign)
    {
        // Posture scales a lead as a whole, and an old ST shift with it.
        var scale = lead.QrsPeakToPeakMicrovolts / Math.Max(1, usual.QrsMicrovolts.Value);
        return Beyond(lead.StJMicrovolts, usual.StJMicrovolts.Known) is { } atJ
            ? Math.Min(atJ, Beyond(lead.St60Microvolts, usual.St60Microvolts.Known) ?? atJ)
            : null;

        double? Beyond(double? now, double? was) =>
            was is { } level ? (sign * now) - Math.Max(sign * level, sign * level * scale) : null;
    }

    private List<(Lead Lead, double Microvolts)> Shifted(JudgedWindow window, string key, Direction way, double limit)
    {
        var (usual, shifted) = (wearer[key], new List<(Lead Lead, double Microvolts)>());
        limit *= way.Streak.IsOn ? GoesOnShare : 1;
        foreach (var lead in window.Assessment.Measurements.Leads)
        {
            var against = way.Sign > 0 ? lead.DeepestMicrovolts : lead.TallestMicrovolts;
            var level = Math.Min(way.Sign * lead.StJMicrovolts, way.Sign * (lead.St60Microvolts ?? lead.StJMicrovolts));
            var leastLevel =
                way.Sign < 0 ? DepressedMicrovolts : lead.Lead is Lead.V2 or Lead.V3 ? V2V3Times * limit : limit;
            var isSecondary = way.Sign < 0 && lead.Lead is Lead.V1 or Lead.V2 or Lead.V3
                && window[Concepts.RightBundleBlock] is not null;
            if (Moved(lead, UsualOf(usual, lead), way.Sign) is { } moved && level >= leastLevel && !isSecondary
                && moved >= limit + (key == UsualBeat.Narrow ? 0 : DiscordantShare * against))
            {
                shifted.Add((lead.Lead, moved));
            }
        }

        return shifted.FindAll(one => shifted.Exists(other => one.Lead.IsContiguousWith(other.Lead)));
    }

    private sealed class Direction(int sign, string code, string name, Severity severity)
    {
        private Sighting? _seen;
        private double _lastMicrovolts;
        private int _lastLeads;

        public int Sign => sign;

        public Streak Streak { get; } = new();

        public Sighting? Observe(
            JudgedWindow window, List<(Lead Lead, double Microvolts)> leads, Finding? injury, int needed, double limit)
        {
            var shows = leads.Count > 0 || injury is not null;
            var most = leads.Count > 0 ? leads.Max(lead => lead.Microvolts) : 0;

            // The lesser of two windows, so that one stray reading is no worsening.
            (var steady, _lastMicrovolts) = (Math.Min(most, _lastMicrovolts), most);
            var reach = leads.Count(lead => lead.Microvolts >= limit);
            (var steadyReach, _lastLeads) = (Math.Min(reach, _lastLeads), reach);
            if (Streak.Add(shows, window.Stretch, needed))
            {
                (var over, _seen) = (_seen! with { IsOver = true }, null);
                return over;
            }

            if (!(shows && Streak.IsOn))
            {
                return null;
            }

            var shifts = leads.Select(lead => $"{lead.Microvolts / 1000:0.00} mV in {lead.Lead.Name()}");
            var lasting = $"for {Words.Duration(Streak.Span.Seconds)}";
            var finding = leads.Count > 0
                ? new Finding(code, name, $"{string.Join(", ", shifts)} from the baseline, {lasting}", severity)
                : injury! with { Reason = $"{injury.Reason}; {lasting}, with no baseline to show that it is old" };
            return _seen = new Sighting(Kinds.St, finding, Streak.Span)
            {
                Topic = code,
                Window = window,
                HasOnset = false,
                StMicrovolts = leads.Count > 0 ? sign * most : null,
                Measures =
                [
                    new($"{code}-uv", _seen is null ? most : steady, WorseByMicrovolts, "larger"),
                    new($"{code}-leads", _seen is null ? reach : steadyReach, WorseByLeads, "in more leads"),
                ],
            };
        }
    }
}
