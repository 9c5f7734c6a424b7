namespace EdgeEcg.Analysis.Rules;

internal enum RuleState
{
    /// <summary>It lacks its leads or its measurement, or another statement rules it out.</summary>
    Abstained,
    Clear,
    Fired,
}

/// <summary>What one rule made of one window. It stays valid after the window's frames are gone.</summary>
internal sealed class RuleOutcome
{
    private readonly Reading _reading;
    private readonly Grade? _grade;

    internal RuleOutcome(Rule rule, Reading reading, Grade? grade, Rule? ruledOutBy) =>
        (Rule, _reading, _grade, RuledOutBy) = (rule, reading, grade, ruledOutBy);

    public Rule Rule { get; }

    /// <summary>The statement that leaves no room for this one, or null.</summary>
    public Rule? RuledOutBy { get; }

    /// <summary>Whether the criterion holds, whatever else was stated. Null when it could not be tested.</summary>
    public bool? Met => _reading.Met;

    public RuleState State =>
        Met is null || RuledOutBy is not null ? RuleState.Abstained : Met.Value ? RuleState.Fired : RuleState.Clear;

    public Severity Severity => _grade?.Severity ?? Rule.Severity;

    /// <summary>The measured values, whether it fired or not; or what it lacks.</summary>
    public string Values => field ??= _reading.Reason();

    /// <summary><see cref="Values"/>, with what made it graver or what ruled it out.</summary>
    public string Reason => RuledOutBy is { } other ? $"not stated with {other.Name}"
        : _grade is { Severity: Severity.Critical } ? $"{Values}; critical: {_grade.Criterion}"
        : Values;

    public Finding ToFinding() => new(Rule.Code, Rule.Name, Reason, Severity);
}
