using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Rules;

/// <summary>All rules. Of two statements that contradict each other, the one that stands first is made.</summary>
internal static class RuleCatalogue
{
    public static IReadOnlyList<Rule> All { get; } =
    [
        .. ArrestRules.All, .. HeartBlockRules.All, .. RhythmRules.All, .. RateAndEctopyRules.All,
        .. ConductionRules.All, .. ChamberRules.All, .. InfarctRules.All, .. StRules.All, .. RepolarizationRules.All,
    ];

    /// <summary>The 15 rules of HRNN (Bian et al. 2022), in the paper's order.</summary>
    public static IReadOnlyList<Rule> Hrnn { get; } =
        [.. All.Where(rule => rule.HrnnNumber is not null).OrderBy(rule => rule.HrnnNumber)];

    private static readonly Dictionary<string, int> Places =
        All.Index().ToDictionary(at => at.Item.Code, at => at.Index);

    /// <summary>Null for a code that no rule has.</summary>
    public static Rule? Find(string code) => IndexOf(code) is >= 0 and var at ? All[at] : null;

    /// <summary>Tests every rule. In an unreadable window all abstain but that for asystole.</summary>
    public static RuleReport Apply(Examination examination) => Apply(new Evidence(examination));

    internal static int IndexOf(string code) => Places.GetValueOrDefault(code, -1);

    internal static RuleReport Apply(Evidence evidence)
    {
        var (outcomes, stated) = (new RuleOutcome[All.Count], new List<Rule>());
        for (var i = 0; i < outcomes.Length; i++)
        {
            var rule = All[i];
            var reading = Read(rule, evidence);
            var grade = reading.Met == true ? rule.Grades.FirstOrDefault(grade => grade.Holds(evidence)) : null;
            outcomes[i] = new RuleOutcome(rule, reading, grade, stated.Find(rule.Contradicts));
            if (outcomes[i].State == RuleState.Fired)
            {
                stated.Add(rule);
            }
        }

        return new RuleReport(outcomes, evidence is { RateBpm: not null, QrsMs: not null });
    }

    private static Reading Read(Rule rule, Evidence evidence)
    {
        if ((rule.About & Subject.Shape) != Subject.None && evidence.IsPacedOrVentricular)
        {
            return Reading.Lacks("a conducted beat, not a paced or ventricular one");
        }

        if (rule.About != Subject.Pause && evidence.ShowsOnlyPWaves)
        {
            return Reading.Lacks("a QRS complex");
        }

        foreach (var lead in rule.Needs)
        {
            if (!evidence.Has(lead))
            {
                return Reading.Lacks($"an average beat in {lead.Name()}");
            }
        }

        var reading = rule.Test(evidence);
        return evidence.IsOnTorso && rule.OnTorso is { } note ? WithTorsoNote(reading, note) : reading;
    }

    private static Reading WithTorsoNote(Reading reading, string note) =>
        reading.And(true, () => $"torso electrodes: {note}");
}
