using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Rules;
using EdgeEcg.Clinic.Access;
using EdgeEcg.Formats.Flagged;

namespace EdgeEcg.Clinic.Reading;

/// <summary>A finding, by its SNOMED CT concept.</summary>
internal sealed record Term(string Code, string Name, Severity Severity);

/// <summary>The findings that a physician can state: those of the rules, and a few that no rule makes.</summary>
internal static class Vocabulary
{
    public const string SinusRhythm = "426783006";

    private const int LongestCode = 32;
    private const int MostFromADevice = 100;

    // For each kind of alarm, the findings that can stand for it. The first is the plainest.
    private static readonly Dictionary<string, string[]> OfKind = new()
    {
        ["vf"] = ["164896001"],
        ["vt"] = ["164895002", "425856008"],
        ["asystole"] = ["397829000"],
        ["pause"] = ["397829000", "5609005"],
        ["brady"] = ["426627000", "426177001"],
        ["tachy"] = ["3424008", "427084000", "426761007", "164889003", "164890007"],
        ["block"] = ["233917008", "27885002", "426183003", "54016002", "195042002", "270492004", "164947007"],
        ["st"] = ["55930002", "164931005", "429622005", "57054005"],
        ["af"] = ["164889003", "164890007"],
    };

    public static IReadOnlyList<Term> All { get; } =
    [
        .. RuleCatalogue.All.Select(rule => new Term(rule.Code, rule.Name, rule.Severity)).Concat(
        [
            new("233917008", "AV block", Severity.Abnormal),
            new("55930002", "ST change", Severity.Abnormal),
            new("164865005", "myocardial infarction", Severity.Abnormal),
            new("164861001", "myocardial ischaemia", Severity.Abnormal),
        ]).DistinctBy(term => term.Code),
    ];

    private static readonly Dictionary<string, int> Places = All.Index().ToDictionary(t => t.Item.Code, t => t.Index);

    public static Term? Find(string code) => All.ElementAtOrDefault(PlaceOf(code));

    /// <summary>A code from a newer device comes last.</summary>
    public static int PlaceOf(string code) => Places.GetValueOrDefault(code, All.Count);

    /// <summary>All that the device stated, gravest first. An alarm counts even if its findings omit it.</summary>
    public static List<Term> StatedBy(FlaggedRecord record)
    {
        var terms = Wording.GravestFirst(record.Findings).Select(TermOf).DistinctBy(term => term.Code)
            .Take(MostFromADevice).ToList();
        if (record.Urgency == Urgency.Urgent && OmitsItsKind(record))
        {
            terms.Insert(0, Find(OfKind[record.Kind][0])! with { Severity = Severity.Critical });
        }

        return terms;
    }

    /// <summary>What follows an alarm is sent under the alarm's kind, also when the rhythm has ended.</summary>
    public static bool IsFollowUp(FlaggedRecord record) =>
        record is { Urgency: Urgency.Routine, EpisodeId: not null } && OmitsItsKind(record);

    private static bool OmitsItsKind(FlaggedRecord record) =>
        OfKind.TryGetValue(record.Kind, out var codes) && !record.Findings.Any(finding => codes.Contains(finding.Code));

    private static Term TermOf(RecordFinding finding) => new(
        Names.Tidied(finding.Code, LongestCode),
        Find(finding.Code)?.Name ?? Names.Tidied(finding.Name),
        finding.Severity switch
        {
            "normal" => Severity.Normal,
            "borderline" => Severity.Borderline,
            "critical" => Severity.Critical,
            _ => Severity.Abnormal,
        });
}
