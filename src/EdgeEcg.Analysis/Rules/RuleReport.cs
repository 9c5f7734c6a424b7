namespace EdgeEcg.Analysis.Rules;

/// <summary>What all rules made of one window.</summary>
internal sealed class RuleReport
{
    internal RuleReport(RuleOutcome[] outcomes, bool mayBeNormal) => (Outcomes, MayBeNormal) = (outcomes, mayBeNormal);

    /// <summary>One for each of <see cref="RuleCatalogue.All"/>, in its order.</summary>
    public IReadOnlyList<RuleOutcome> Outcomes { get; }

    /// <summary>False when too little was measured for the lack of findings to mean health.</summary>
    public bool MayBeNormal { get; }

    /// <summary>The statements of the rules that fired. No two contradict each other.</summary>
    public IReadOnlyList<Finding> Findings =>
        field ??= [.. Outcomes.Where(outcome => outcome.State == RuleState.Fired).Select(fired => fired.ToFinding())];

    public bool IsCritical =>
        Outcomes.Any(outcome => outcome is { State: RuleState.Fired, Severity: Severity.Critical });

    /// <summary>The rules' own opinion, abnormal from <see cref="RuleVerdict.Threshold"/>.</summary>
    public double PAbnormal => RuleVerdict.PAbnormal(Outcomes);

    /// <summary>HRNN's 15 in the paper's order. Its network takes <see cref="RuleOutcome.Met"/>.</summary>
    public IEnumerable<RuleOutcome> Hrnn => RuleCatalogue.Hrnn.Select(rule => this[rule.Code]!);

    /// <summary>Null for a code that no rule has.</summary>
    public RuleOutcome? this[string code] => RuleCatalogue.IndexOf(code) is >= 0 and var at ? Outcomes[at] : null;
}
