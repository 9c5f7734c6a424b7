using EdgeEcg.Analysis;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Formats.Flagged;

namespace EdgeEcg.Clinic.Reading;

/// <summary>A reading as the form holds it, before it is signed.</summary>
internal sealed class Draft
{
    public const int LongestNote = 2000;
    public const int LongestReason = 300;

    /// <summary>The version that its writer saw standing: 0 for a first reading.</summary>
    public int Amends { get; set; }

    public Decision? Decision { get; set; }

    /// <summary>For a correction only, as are the <see cref="Codes"/>.</summary>
    public Conclusion? Conclusion { get; set; }

    public List<string> Codes { get; set; } = [];

    public string? Note { get; set => field = Tidied(value); }

    public string? Reply { get; set => field = Tidied(value); }

    public string? Reason { get; set => field = Tidied(value); }

    /// <summary>Starts from the reading that stands, or else from the device's word. A new one is undecided.</summary>
    public static Draft From(FlaggedRecord record, StoredReading? standing) => new()
    {
        Amends = standing?.Version ?? 0,
        Decision = standing?.Decision,
        Conclusion = standing?.Conclusion ?? ConclusionOf(record),
        Codes = [.. standing?.Stated().Select(s => s.Code) ?? Vocabulary.StatedBy(record).Select(term => term.Code)],
        Note = standing?.Note,
        Reply = standing?.Reply,
    };

    /// <summary>What confirming a record calls it. An alarm is abnormal, however its window was judged.</summary>
    public static Conclusion ConclusionOf(FlaggedRecord record) =>
        record.Verdict == "abnormal" || Vocabulary.StatedBy(record).Exists(term => term.Severity >= Severity.Abnormal)
            ? Reading.Conclusion.Abnormal
            : record.Verdict == "normal" ? Reading.Conclusion.Normal : Reading.Conclusion.Unreadable;

    /// <summary>What the physician would be signing.</summary>
    /// <exception cref="ClinicException">It is incomplete, or contradicts itself.</exception>
    public (Conclusion Conclusion, List<Term> Findings) Resolve(FlaggedRecord record)
    {
        Require(Note is not { Length: > LongestNote }, $"The note may have {LongestNote} characters.");
        Require(
            Reply is not { Length: > DeviceMessage.LongestText },
            $"The reply may have {DeviceMessage.LongestText} characters.");
        Require(
            Amends == 0 || Reason is { Length: <= LongestReason },
            $"Say why the reading is amended, in at most {LongestReason} characters.");
        var stated = Vocabulary.StatedBy(record);
        return Decision switch
        {
            Reading.Decision.Confirmed => (ConclusionOf(record), stated),
            Reading.Decision.Corrected => Corrected(stated),
            Reading.Decision.DismissedAsNormal =>
                (Reading.Conclusion.Normal, stated.FindAll(term => term.Severity == Severity.Normal)),
            Reading.Decision.DismissedAsArtefact or Reading.Decision.ClosedAsLost =>
                (Reading.Conclusion.Unreadable, []),
            _ => throw ClinicException.WrongUsage("Confirm, correct or dismiss before you sign."),
        };
    }

    private static void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw ClinicException.WrongUsage(otherwise);
        }
    }

    private static string? Tidied(string? text) => string.IsNullOrWhiteSpace(text)
        ? null
        : string.Concat(text.ReplaceLineEndings("\n").Select(c => c != '\n' && char.IsControl(c) ? ' ' : c)).Trim();

    private (Conclusion, List<Term>) Corrected(List<Term> stated)
    {
        var findings = Codes.Distinct()
            .Select(code => Vocabulary.Find(code ?? "") ?? stated.Find(term => term.Code == code)
                ?? throw ClinicException.WrongUsage("One of the findings is not in the list."))
            .ToList();
        Require(
            Conclusion is Reading.Conclusion.Normal or Reading.Conclusion.Borderline or Reading.Conclusion.Abnormal,
            "Say whether the ECG is normal, borderline or abnormal.");
        Require(findings.Count > 0 || Note is not null, "Tick a finding, or write in the note what you see.");
        var grave = findings.Find(term => term.Severity == Severity.Critical);
        Require(
            Conclusion != Reading.Conclusion.Normal || grave is null,
            $"An ECG with {grave?.Name} cannot be signed as normal.");
        return (Conclusion!.Value, findings);
    }
}
