namespace EdgeEcg.Analysis.Classifying;

/// <summary>A trained model's opinion of a window.</summary>
/// <param name="PAbnormal">The probability that a physician would call the ECG abnormal.</param>
/// <param name="Scores">A probability for each class, by SNOMED CT code or PTB-XL group.</param>
internal sealed record Classification(double PAbnormal, IReadOnlyDictionary<string, double> Scores)
{
    /// <summary>The rate of every activation map.</summary>
    public const int MapRateHz = 25;

    /// <summary>
    /// For a class, how much each instant of the window spoke for it, from 0 to 1; null when the model cannot tell.
    /// It stays valid after the window's frames are gone.
    /// </summary>
    public Func<string, float[]?> ActivationMap { get; init; } = _ => null;
}

/// <summary>A trained model that judges whole windows. Several threads may call it at once.</summary>
public interface IEcgClassifier
{
    /// <summary>Name and version, as stored with each flagged record.</summary>
    string Id { get; }

    /// <summary>The rules that the model is meant to be used with.</summary>
    internal RuleSet Rules { get; }

    /// <summary>
    /// The score from which a class is stated as a finding, which may be lower when that class's rule is met.
    /// Null for a class that the model leaves to the rules.
    /// </summary>
    internal double? FindingThreshold(string code, bool ruleIsMet);

    /// <summary>
    /// The <see cref="Classification.PAbnormal"/> that caught this share of the abnormal validation records, or the
    /// model's own choice for null.
    /// </summary>
    internal double AbnormalThreshold(double? sensitivity);

    internal Classification Classify(Examination examination);
}
