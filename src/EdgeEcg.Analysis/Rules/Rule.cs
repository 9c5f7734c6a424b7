using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Rules;

/// <summary>One statement that can be made of an ECG, with the test for it.</summary>
/// <param name="Code">Its SNOMED CT concept, which no other rule has.</param>
/// <param name="Severity">Its severity unless one of <see cref="Grades"/> holds.</param>
internal sealed record Rule(string Code, string Name, Severity Severity)
{
    /// <summary>When it is stated, in a physician's words.</summary>
    public required string Criterion { get; init; }

    public required string Source { get; init; }

    /// <summary>The graver forms of the statement, gravest first.</summary>
    public IReadOnlyList<Grade> Grades { get; init; } = [];

    /// <summary>Its place, from 1, among the 15 rules of HRNN (Bian et al. 2022), or null.</summary>
    public int? HrnnNumber { get; init; }

    /// <summary>What it adds to the log-odds of an abnormal ECG; null leaves that to its severity.</summary>
    internal double? Weight { get; init; }

    internal Subject About { get; init; }

    internal Subject RulesOut { get; init; }

    /// <summary>The code of a wider statement that it is a form of, and so may stand beside.</summary>
    internal string? FormOf { get; init; }

    /// <summary>The leads without which it abstains.</summary>
    internal Lead[] Needs { get; init; } = [];

    /// <summary>What its reason adds when the limb electrodes are on the torso, if that matters.</summary>
    internal string? OnTorso { get; init; }

    internal Func<Evidence, Reading> Test { get; init; } = _ => Reading.Lacks("a test");

    /// <summary>Whether the two statements cannot both be made of one ECG.</summary>
    public bool Contradicts(Rule other) =>
        !ReferenceEquals(this, other) && FormOf != other.Code && other.FormOf != Code
        && ((RulesOut & other.About) | (other.RulesOut & About)) != Subject.None;
}

/// <summary>A graver form of a statement, as a QTc over 500 ms is of a long QT.</summary>
internal sealed class Grade
{
    internal Grade(Severity severity, string criterion, Func<Evidence, bool> holds) =>
        (Severity, Criterion, Holds) = (severity, criterion, holds);

    public Severity Severity { get; }

    public string Criterion { get; }

    internal Func<Evidence, bool> Holds { get; }
}
