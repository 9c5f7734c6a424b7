namespace EdgeEcg.Analysis.Rules;

/// <summary>
/// The verdict when no network takes part. Each statement adds its weight to the log-odds, so that one abnormal
/// statement makes a record abnormal, as do most pairs of borderline ones. Normal variants alone never do.
/// </summary>
internal static class RuleVerdict
{
    public const double Threshold = 0.5;

    private const double LogOddsWithoutFindings = -1.9;
    private const double BorderlineWeight = 1;
    private const double AbnormalWeight = 2.5;
    private const double CriticalWeight = 7;

    internal static double WeightOf(Rule rule, Severity severity)
    {
        var usual = severity switch
        {
            Severity.Critical => CriticalWeight,
            Severity.Abnormal => AbnormalWeight,
            Severity.Borderline => BorderlineWeight,
            _ => 0,
        };
        return severity == rule.Severity ? rule.Weight ?? usual : usual;
    }

    internal static double PAbnormal(IReadOnlyList<RuleOutcome> outcomes)
    {
        var (logOdds, hasRhythm) = (LogOddsWithoutFindings, false);
        foreach (var outcome in outcomes.Where(outcome => outcome.State == RuleState.Fired))
        {
            logOdds += WeightOf(outcome.Rule, outcome.Severity);
            hasRhythm |= outcome.Rule.About.HasFlag(Subject.Rhythm);
        }

        // A rhythm that no rule can name is as suspect as a borderline statement.
        return 1 / (1 + Math.Exp(-logOdds - (hasRhythm ? 0 : BorderlineWeight)));
    }
}
