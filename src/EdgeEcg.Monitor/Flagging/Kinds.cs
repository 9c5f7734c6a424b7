using EdgeEcg.Analysis;

namespace EdgeEcg.Monitor.Flagging;

/// <summary>The kinds of flagged records and episodes, and the SNOMED CT concepts that belong to each.</summary>
internal static class Kinds
{
    public const string Vf = "vf";
    public const string Asystole = "asystole";
    public const string Vt = "vt";
    public const string Pause = "pause";
    public const string St = "st";
    public const string Block = "block";
    public const string Af = "af";
    public const string Brady = "brady";
    public const string Tachy = "tachy";
    public const string Ectopy = "ectopy";
    public const string Morphology = "morphology";
    public const string Symptom = "symptom";

    // The most pressing first: a record that shows several kinds is named after the first.
    private static readonly (string Kind, string[] Codes)[] Table =
    [
        (Vf, [Concepts.Vf]),
        (Asystole, [Concepts.Asystole]),
        (Vt, [Concepts.Vt, Concepts.VtRun]),
        (Pause, [Concepts.SinusPause]),
        (St, [Concepts.StElevation, Concepts.StDepression, Concepts.WideQrsInfarction]),
        (Block, [.. Concepts.DroppedBeats, Concepts.FirstDegreeBlock, Concepts.LongPr]),
        (Af, [Concepts.Af, Concepts.Flutter]),
        (Brady, [Concepts.Bradycardia, Concepts.SinusBradycardia]),
        (Tachy, [Concepts.Tachycardia, Concepts.SinusTachycardia, Concepts.Svt]),
        (Ectopy, [Concepts.AtrialEctopy, Concepts.VentricularEctopy, Concepts.Bigeminy]),
        (Morphology, []),
    ];

    public static string Of(Finding finding) => Array.Find(Table, row => row.Codes.Contains(finding.Code)).Kind switch
    {
        null => Morphology,
        // The rules have one concept for any lack of beats, and tell its length by the severity.
        Asystole when finding.Severity < Severity.Critical => Pause,
        var kind => kind,
    };

    /// <summary>0 for the most pressing kind.</summary>
    public static int Rank(string kind) => Array.FindIndex(Table, row => row.Kind == kind);
}
