using System.Runtime.InteropServices;
using EdgeEcg.Analysis.Beats;

namespace EdgeEcg.Analysis.Alarms;

/// <summary>Weighs each window of a stream for atrial fibrillation, on any leads and without a network.</summary>
internal sealed class AfEvidence
{
    // A logistic regression on AfFeatures, with the intercept last. models/training/train_af.py prints it.
    private static readonly double[] Weights =
        [0.41, 0.49, -2.47, 1.08, -3.28, -4.12, -0.51, 1.19, -1.89, 1.92, -3.72, -1.07, -1.83, 4.34];

    private const int LongerWindows = 4;

    // The beats of the last readable windows in a row, and how many each of those gave.
    private readonly List<Beat> _beats = [];
    private readonly List<int> _counts = [];

    /// <summary>The log-odds of AF in the next window, or null when it cannot tell.</summary>
    public double? LogOdds(IReadOnlyList<Beat> beats, Assessment window) =>
        Features(beats, window)?.Select((feature, i) => feature * Weights[i]).Sum() + Weights[^1];

    internal double[]? Features(IReadOnlyList<Beat> beats, Assessment window)
    {
        // The last window of a stream overlaps the one before it.
        var (before, last) = (_beats.Count, _beats.Count > 0 ? _beats[^1].Sample : -1);
        _beats.AddRange(beats.Where(beat => beat.Sample > last));
        _counts.Add(_beats.Count - before);
        var longer = CollectionsMarshal.AsSpan(_beats);
        var features = AfFeatures.Of(longer[^_counts.TakeLast(2).Sum()..], longer, window);
        while (_counts.Count >= (window.Measurements.HeartRateBpm is null ? 1 : LongerWindows))
        {
            _beats.RemoveRange(0, _counts[0]);
            _counts.RemoveAt(0);
        }

        return features;
    }
}
