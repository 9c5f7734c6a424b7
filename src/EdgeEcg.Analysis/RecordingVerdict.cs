namespace EdgeEcg.Analysis;

/// <summary>One verdict for a whole recording: that of its most worrying window.</summary>
internal sealed class RecordingVerdict
{
    private readonly int[] _counts = new int[Enum.GetValues<Verdict>().Length];

    /// <summary>
    /// The most abnormal window; failing that an unreadable one, since what was not read is not known to be normal;
    /// failing that the least normal one. Null before the first window.
    /// </summary>
    public Assessment? Worst { get; private set; }

    public long WorstStartSample { get; private set; }

    public int Count(Verdict verdict) => _counts[(int)verdict];

    public void Add(EcgWindow window, Assessment assessment)
    {
        _counts[(int)assessment.Verdict]++;
        if (Worst is null || Concern(assessment).CompareTo(Concern(Worst)) > 0)
        {
            (Worst, WorstStartSample) = (assessment, window.StartSample);
        }
    }

    private static (int, bool, double) Concern(Assessment assessment) => (
        assessment.Verdict switch { Verdict.Abnormal => 2, Verdict.Unreadable => 1, _ => 0 },
        assessment.Findings.Any(finding => finding.Severity == Severity.Critical),
        assessment.PAbnormal ?? 0);
}
