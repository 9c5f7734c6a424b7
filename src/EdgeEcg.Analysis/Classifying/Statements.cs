using EdgeEcg.Analysis.Rules;

namespace EdgeEcg.Analysis.Classifying;

/// <summary>
/// The findings of a network and the rules together. The network speaks for the classes that it knows, with the
/// rule's measured values as its reason; the rules speak for all else, and for what is critical or rare.
/// </summary>
internal sealed class Statements
{
    // In a contradiction, a rule alone counts as much as a network that is in two minds.
    private const double RuleConfidence = 0.5;

    // PTB-XL calls most hearts normal whatever their rate and ectopy, so no network has learnt to flag these.
    private const Subject Timing = Subject.Rhythm | Subject.Rate | Subject.Pause | Subject.VentricularEctopy;

    // A very long QT, ST elevation and pre-excitation (the one abnormal statement about P) are too rare to learn.
    private const Subject Rare = Subject.Qt | Subject.StElevation | Subject.PWave;

    private const Subject Ectopy = Subject.AtrialEctopy | Subject.VentricularEctopy;

    // The networks learnt from electrodes on the limbs, and take the torso's turn of the axis for a finding.
    private const Subject Frontal = Subject.Axis | Subject.Fascicle | Subject.RightVoltage;

    private readonly List<Candidate> _made = [];
    private readonly Classification _network;

    /// <param name="hasItsLeads">False when the network saw too few leads to speak against a rule.</param>
    public Statements(RuleReport rules, Classification network, IEcgClassifier model, bool hasItsLeads, bool onTorso)
    {
        _network = network;
        var needsItsRule = onTorso ? Ectopy | Frontal : Ectopy;
        var candidates = new List<Candidate>();
        foreach (var (place, outcome) in rules.Outcomes.Index())
        {
            var rule = outcome.Rule;
            if (StandsAlone(outcome) || model.FindingThreshold(rule.Code, outcome.Met == true) is not { } threshold
                || !network.Scores.TryGetValue(rule.Code, out var score))
            {
                if (outcome is { State: RuleState.Fired } or { Met: true, Severity: < Severity.Critical })
                {
                    candidates.Add(new Candidate(place, outcome, null));
                }
            }
            else if (score >= threshold && outcome.Met switch
            {
                true => true,
                false => hasItsLeads && (rule.About & needsItsRule) == Subject.None,

                // An axis that cannot be measured is the network's guess from other signs.
                null => hasItsLeads || (rule.About & Frontal) == Subject.None,
            })
            {
                candidates.Add(new Candidate(place, outcome, score));
            }
        }

        foreach (var candidate in candidates.OrderByDescending(c => c.Rank).ThenByDescending(
            c => c.Score ?? RuleConfidence))
        {
            if (!_made.Exists(made => made.Outcome.Rule.Contradicts(candidate.Outcome.Rule)))
            {
                _made.Add(candidate);
            }
        }

        _made.Sort((first, second) => first.Place - second.Place);
    }

    /// <summary>Whether a statement flags the window by itself, whatever the network's overall probability.</summary>
    public bool Flags => _made.Exists(made => made.Flags);

    /// <summary>In a window that the network clears, an abnormal shape that only a rule saw is borderline.</summary>
    public IReadOnlyList<Finding> Findings(bool isAbnormal) => _made.ConvertAll(made => new Finding(
        made.Outcome.Rule.Code,
        made.Outcome.Rule.Name,
        made.Reason,
        made.Severity == Severity.Abnormal && !isAbnormal ? Severity.Borderline : made.Severity)
    {
        ActivationMap = isAbnormal && made.Score is not null ? _network.ActivationMap(made.Outcome.Rule.Code) : null,
    });

    /// <summary>Whether a rule's statement is made, and flags, whatever the network says.</summary>
    private static bool StandsAlone(RuleOutcome outcome) => outcome.State == RuleState.Fired
        && (outcome.Severity == Severity.Critical
            || (outcome.Severity == Severity.Abnormal && (outcome.Rule.About & Rare) != Subject.None));

    /// <param name="Score">Null when the statement is the rule's.</param>
    private readonly record struct Candidate(int Place, RuleOutcome Outcome, double? Score)
    {
        // Only a rule that fired can make a finding critical.
        public Severity Severity =>
            Score is not null && Outcome.Severity == Severity.Critical ? Severity.Abnormal : Outcome.Severity;

        // By its kind and not its grade: "sinus bradycardia" must not displace the 2:1 block that makes it slow.
        public int Rank => Severity == Severity.Critical ? 2 : Outcome.Rule.Severity >= Severity.Abnormal ? 1 : 0;

        public bool Flags => StandsAlone(Outcome)
            || (Severity == Severity.Abnormal && Outcome.Met == true && (Outcome.Rule.About & Timing) != Subject.None);

        public string Reason => (Score, Outcome.Met) switch
        {
            (null, _) => Outcome.State == RuleState.Fired ? Outcome.Reason : Outcome.Values,
            (_, true) => $"{Outcome.Values}; network {Score:0.00}",
            (_, false) => $"network {Score:0.00}, though its rule is not met: {Outcome.Values}",
            _ => $"network {Score:0.00}; its rule could not be checked",
        };
    }
}
