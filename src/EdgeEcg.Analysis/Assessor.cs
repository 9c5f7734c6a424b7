using EdgeEcg.Analysis.Classifying;
using EdgeEcg.Analysis.Measuring;
using EdgeEcg.Analysis.Rules;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis;

/// <summary>Judges windows: quality, measurements, rules and network. Several threads may call it at once.</summary>
public sealed class Assessor(AssessorOptions options)
{
    public const string RulesOnly = "rules";

    private const string NoSteadyBeat = "No steady beat could be measured.";

    private const string OnTorso =
        "limb electrodes on the torso (Mason-Likar): the axis, limb voltages and Q waves differ from a resting ECG's";

    // Of the eight independent leads.
    private const int EnoughLeads = 7;
    private const int FewLeads = 2;

    private readonly RuleSet _ruleSet =
        options is { Rules: RuleSet.Default, Classifier: { } model } ? model.Rules : options.Rules;

    private readonly double _networkThreshold = options.Classifier?.AbnormalThreshold(options.Sensitivity) ?? 0;

    public Assessment Assess(EcgWindow window)
    {
        var examination = new Examination(window);
        var (quality, rules) = (examination.Quality, examination.Rules);
        if (!quality.Readable && !rules.IsCritical)
        {
            return Unreadable(examination);
        }

        // Networks and Jin and Dong's rules know only hearts that beat.
        var hasRate = quality is { Readable: true, FibrillationReason: null }
            && examination.Measurements.HeartRateBpm is not null;
        var network = hasRate ? Classify(examination) : null;
        var onTorso = window.Patient.Placement == Placement.Torso;
        var statements = network is null
            ? null
            : new Statements(rules, network, options.Classifier!, examination.Leads.Count >= EnoughLeads, onTorso);
        var opinion = _ruleSet is RuleSet.JinDong or RuleSet.JinDongWithoutJ4 && hasRate && !rules.IsCritical
            ? Published(RrIntervals.Ms(window, quality.Usable), network)
            : network is null ? new Opinion(rules.PAbnormal, RuleVerdict.Threshold, rules.MayBeNormal)
            : Fused(examination, network, statements!.Flags);
        var isAbnormal = opinion.PAbnormal >= opinion.Threshold;
        if (!isAbnormal && !(quality.MayBeNormal && opinion.MayBeNormal))
        {
            return Unreadable(examination);
        }

        var findings = statements?.Findings(isAbnormal) ?? rules.Findings;
        var grounds = opinion.Grounds
            ?? findings.Where(f => isAbnormal && f.Severity > Severity.Normal).Select(f => f.Name);
        return new Assessment
        {
            Verdict = isAbnormal ? Verdict.Abnormal : Verdict.Normal,
            Reasons =
            [
                .. grounds,
                .. Groups(network, isAbnormal),
                $"probability of an abnormal ECG {opinion.PAbnormal:0.00}, "
                    + $"{(isAbnormal ? "flagged from" : "under")} {opinion.Threshold:0.00}",
                .. onTorso ? [OnTorso] : Array.Empty<string>(),
            ],
            PAbnormal = opinion.PAbnormal,
            Quality = quality,
            Measurements = hasRate ? examination.Measurements : Measurements.None,
            Findings = findings,
            Scores = network?.Scores ?? new Dictionary<string, double>(),
            Model = network is null ? RulesOnly : options.Classifier!.Id,
        };
    }

    private static Assessment Unreadable(Examination examination) => new()
    {
        Verdict = Verdict.Unreadable,
        Reasons = examination.Quality.Advice.Count > 0 ? examination.Quality.Advice : [NoSteadyBeat],
        Quality = examination.Quality,
        Model = RulesOnly,
    };

    /// <summary>Where the network's suspicion lies, which no single finding may show.</summary>
    private static IEnumerable<string> Groups(Classification? network, bool isAbnormal) => DiagnosticGroups.Abnormal
        .Select(group => (group.Name, Score: network?.Scores.GetValueOrDefault(group.Key) ?? 0))
        .Where(group => isAbnormal && group.Score >= DiagnosticGroups.NamedFrom)
        .Select(group => $"the network suspects {group.Name} ({group.Score:0.00})");

    /// <summary>
    /// NaN is below every threshold, so a network that gives it would clear the window: it is left out.
    /// </summary>
    private Classification? Classify(Examination examination) =>
        !examination.Leads.IsEmpty && options.Classifier?.Classify(examination) is { PAbnormal: >= 0 and <= 1 } network
        && network.Scores.Values.All(double.IsFinite)
            ? network
            : null;

    /// <summary>
    /// A few leads cannot exclude much, so on them a screening threshold would flag every healthy heart. It rises to
    /// "more likely than not" as leads are lost; the window then asks for a retake anyway.
    /// </summary>
    private Opinion Fused(Examination examination, Classification network, bool flaggedByRule)
    {
        var lacking = Math.Clamp((double)(EnoughLeads - examination.Leads.Count) / (EnoughLeads - FewLeads), 0, 1);
        var threshold = double.Lerp(_networkThreshold, Math.Max(_networkThreshold, RuleVerdict.Threshold), lacking);
        var floor = flaggedByRule ? Math.Max(examination.Rules.PAbnormal, threshold) : 0;
        return new Opinion(Math.Max(network.PAbnormal, floor), threshold);
    }

    private Opinion Published(double[] rrMs, Classification? network)
    {
        var fired = JinDongRules.Fired(rrMs, withJ4: _ruleSet == RuleSet.JinDong);
        return new Opinion(
            JinDongRules.BiasAverage(network?.PAbnormal ?? 0, fired.Count > 0), JinDongRules.Threshold, Grounds: fired);
    }

    /// <param name="Grounds">Null when the findings are the grounds.</param>
    private sealed record Opinion(
        double PAbnormal, double Threshold, bool MayBeNormal = true, IEnumerable<string>? Grounds = null);
}
