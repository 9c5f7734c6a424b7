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

    // Premature beats come at their own coupling interval again and again, to within this share.
    private const double RecurringShare = 0.04;

    /// <summary>Null when the window has too few conducted beats to tell.</summary>
    /// <param name="beats">The window's, after those of the window before if that could be read.</param>
    /// <param name="longer">The same with earlier windows too, in which a pattern has time to show.</param>
    public static double[]? Of(ReadOnlySpan<Beat> beats, ReadOnlySpan<Beat> longer, Assessment window)
    {
        var rr = Intervals(beats);
        if (window.Measurements.HeartRateBpm is null || rr.Count < FewestIntervals)
        {
            return null;
        }

        var (usual, atrial) = (rr.Median(), window.Measurements.Atrial);
        var steps = Changes(1);
        var logs = Intervals(longer).ConvertAll(Math.Log);
        var lags = Enumerable.Range(1, Math.Min(LongestPattern, rr.Count - FewestIntervals + 1));
        return
        [
            Size(steps.Median()),
            Size(lags.Min(lag => Changes(lag).Median())),
            steps.Average(step => step < SameShare ? 1.0 : 0),
            ShareOfLikePairs(rr, SameShare * usual),
            Share(beats, beat => !IsConducted(beat)),
            Math.Max(0, atrial.PConsistency ?? UnknownPConsistency),
            atrial.HasConsistentP ? 1 : 0,
            atrial.Pattern == AtrialPattern.Fibrillation ? 1 : 0,
            window.Quality.HasStillLead ? 0 : 1,
            Share(longer, beat => beat.Class == BeatClass.Supraventricular),
            Share(longer, beat => beat.Class == BeatClass.Unclassified),
            Dependence(logs),
            Math.Sqrt(ShareOfRecurringSteps(logs)),
        ];

        double[] Changes(int lag) => [.. rr.Skip(lag).Select((later, i) => Math.Abs(later - rr[i]) / usual)];
    }

    private static List<double> Intervals(ReadOnlySpan<Beat> beats)
    {
        var rr = new List<double>(beats.Length);
        for (var i = 1; i < beats.Length; i++)
        {
            if (IsConducted(beats[i - 1]) && IsConducted(beats[i]))
            {
                rr.Add(Math.Max(1, beats[i].Sample - beats[i - 1].Sample));
            }
        }

        return rr;
    }

    private static double Share(ReadOnlySpan<Beat> beats, Func<Beat, bool> counts)
    {
        var count = 0.0;
        foreach (var beat in beats)
        {
            count += counts(beat) ? 1 : 0;
        }

        return count / beats.Length;
    }

    /// <summary>Breathing makes an interval like the last, and ectopy makes it unlike. In AF it is neither.</summary>
    private static double Dependence(List<double> logs) =>
        Correlation.Pearson(logs.Skip(1), logs.SkipLast(1)) is var r && double.IsFinite(r) ? Math.Abs(r) : 0;

    /// <summary>Of all pairs of two successive intervals, those in which both intervals are alike.</summary>
    private static double ShareOfRecurringSteps(List<double> logs)
    {
        var alike = 0;
        for (var i = 2; i < logs.Count; i++)
        {
            for (var j = 1; j < i; j++)
            {
                var apart = Math.Max(Math.Abs(logs[i] - logs[j]), Math.Abs(logs[i - 1] - logs[j - 1]));
                alike += apart < RecurringShare ? 1 : 0;
            }
        }

        return 2.0 * alike / ((logs.Count - 1) * (logs.Count - 2));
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
