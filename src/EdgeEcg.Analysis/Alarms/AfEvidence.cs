using EdgeEcg.Analysis.Beats;

namespace EdgeEcg.Analysis.Alarms;

/// <summary>Weighs each window of a stream for atrial fibrillation, on any leads and without a network.</summary>
public sealed class AfEvidence
{
    // A logistic regression on AfFeatures, with the intercept last. models/training/train_af.py prints it.
    private static readonly double[] Weights = [0.90, 0.57, -1.89, -0.33, -4.81, -4.68, -0.63, 0.97, -3.11, 7.13];

    private IReadOnlyList<Beat> _before = [];

    /// <summary>The log-odds of AF in the next window, or null when it cannot tell.</summary>
    public double? LogOdds(IReadOnlyList<Beat> beats, Assessment window) =>
        Features(beats, window)?.Select((feature, i) => feature * Weights[i]).Sum() + Weights[^1];

    internal double[]? Features(IReadOnlyList<Beat> beats, Assessment window)
    {
        // The last window of a stream overlaps the one before it.
        var first = beats.Count > 0 ? beats[0].Sample : 0;
        var features = AfFeatures.Of([.. _before.Where(beat => beat.Sample < first), .. beats], window);
        _before = window.Measurements.HeartRateBpm is null ? [] : beats;
        return features;
    }
}
