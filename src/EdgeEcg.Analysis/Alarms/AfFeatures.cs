using EdgeEcg.Analysis.Beats;
using EdgeEcg.Analysis.Measuring;
using MathNet.Numerics.Statistics;

namespace EdgeEcg.Analysis.Alarms;

/// <summary>What tells atrial fibrillation in a window: RR intervals with no pattern, and no P waves.</summary>
internal static class AfFeatures
{
    private const int FewestIntervals = 4;

    // Sinus beats seldom differ by more from one to the next, whatever ectopy lies between them.
    private const double SameShare = 0.025;

    // Beyond this an irregularity tells no more: premature beats are as irregular as AF.
    private const double WildShare = 0.15;
    private const double SteadyShare = 0.01;

    // Bigeminy to quadrigeminy repeat themselves within so many beats.
    private const int LongestPattern = 4;
    private const double UnknownPConsistency = 0.3;

    /// <summary>Null when the window has too few conducted beats to tell.</summary>
    /// <param name="beats">The window's, after those of the window before if that could be read.</param>
    public static double[]? Of(IReadOnlyList<Beat> beats, Assessment window)
    {
        var rr = new List<double>(beats.Count);
        for (var i = 1; i < beats.Count; i++)
        {
            if (IsConducted(beats[i - 1]) && IsConducted(beats[i]))
            {
                rr.Add(beats[i].Sample - beats[i - 1].Sample);
            }
        }

        if (window.Measurements.HeartRateBpm is null || rr.Count < FewestIntervals)
        {
            return null;
        }

        var (usual, atrial) = (rr.Median(), window.Measurements.Atrial);
        var steps = Changes(1);
        var lags = Enumerable.Range(1, Math.Min(LongestPattern, rr.Count - FewestIntervals + 1));
        return
        [
            Size(steps.Median()),
            Size(lags.Min(lag => Changes(lag).Median())),
            steps.Average(step => step < SameShare ? 1.0 : 0),
            ShareOfLikePairs(rr, SameShare * usual),
            beats.Average(beat => IsConducted(beat) ? 0 : 1.0),
            Math.Max(0, atrial.PConsistency ?? UnknownPConsistency),
            atrial.HasConsistentP ? 1 : 0,
            atrial.Pattern == AtrialPattern.Fibrillation ? 1 : 0,
            window.Quality.HasStillLead ? 0 : 1,
        ];

        double[] Changes(int lag) => [.. rr.Skip(lag).Select((later, i) => Math.Abs(later - rr[i]) / usual)];
    }

    private static bool IsConducted(Beat beat) =>
        beat.Class is not (BeatClass.Ventricular or BeatClass.Fusion or BeatClass.Paced);

    private static double Size(double share) => Math.Log(Math.Clamp(share, SteadyShare, WildShare));

    private static double ShareOfLikePairs(List<double> rr, double within)
    {
        var alike = 0;
        for (var i = 0; i < rr.Count; i++)
        {
            for (var j = 0; j < i; j++)
            {
                alike += Math.Abs(rr[i] - rr[j]) < within ? 1 : 0;
            }
        }

        return 2.0 * alike / (rr.Count * (rr.Count - 1));
    }
}
