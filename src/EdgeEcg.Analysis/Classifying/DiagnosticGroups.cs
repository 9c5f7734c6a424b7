namespace EdgeEcg.Analysis.Classifying;

/// <summary>PTB-XL's groups of diagnoses, which the networks score beside the single findings.</summary>
internal static class DiagnosticGroups
{
    /// <summary>A group with a lower score than this is not worth a reader's time.</summary>
    internal const double NamedFrom = 0.2;

    public static IReadOnlyList<(string Key, string Name)> Abnormal { get; } =
        [("MI", "infarction"), ("STTC", "an ST or T change"), ("CD", "a conduction disturbance"),
            ("HYP", "hypertrophy")];
}
