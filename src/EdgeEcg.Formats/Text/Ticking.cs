using MathNet.Numerics.Statistics;

namespace EdgeEcg.Formats.Text;

/// <summary>How a column of times behaves, judged by its start.</summary>
/// <param name="Step">Roughly, from row to row. 0 when they do not advance.</param>
/// <param name="Slack">The least lasting shift that is a gap, and not noise.</param>
/// <param name="WindowRows">Enough to hold a whole bunch of rows that arrive together.</param>
internal sealed record Ticking(double Step, double Slack, int WindowRows, bool IsSteady, bool IsReversed)
{
    private const int ShortestWindowRows = 256;
    private const int LongestWindowRows = 8192;

    /// <summary>The most that rounding can move one steady time against another.</summary>
    public double Rounding { get; private init; }

    public static Ticking Of(List<double> times)
    {
        var rises = times.Zip(times.Skip(1), (earlier, later) => later - earlier).ToList();
        var isReversed = rises.Count(rise => rise < 0) > rises.Count(rise => rise > 0);
        return isReversed || !rises.Exists(rise => rise > 0)
            ? new Ticking(0, 0, ShortestWindowRows, false, isReversed)
            : Steady(rises) ?? Unsteady(times, rises);
    }

    private static Ticking? Steady(List<double> rises)
    {
        // 360 Hz in whole milliseconds rises by 3, 3, 3, 2.
        var median = Quantile(rises.Where(rise => rise > 0), 0.5);
        var digit = Math.Pow(10, Math.Floor(Math.Log10(1.01 * median)));
        var isRounded = rises.TrueForAll(rise => Math.Abs((rise / digit) - Math.Round(rise / digit)) <= 0.01);
        var reach = 1.05 * Math.Max(isRounded ? digit : 0, median / 10);
        var usual = rises.FindAll(rise => rise > median / 4 && Math.Abs(rise - median) <= reach);

        // Rows that arrive together may be stamped evenly too, but nearly all of the time then lies between bunches.
        var longer = rises.FindAll(rise => rise > median + reach);
        var isBunched = longer.Count > Math.Max(4, rises.Count / 300)
            && longer.Count * Quantile(longer, 0.5) > 2 * usual.Sum();
        return usual.Count < 0.8 * rises.Count || isBunched
            ? null
            : new Ticking(usual.Average(), 0.55 * usual.Average(), ShortestWindowRows, true, false)
            {
                Rounding = isRounded ? 1.05 * digit : 0,
            };
    }

    private static Ticking Unsteady(List<double> times, List<double> rises)
    {
        var (run, longestRun) = (0, 0);
        foreach (var rise in rises)
        {
            run = rise == 0 ? run + 1 : 0;
            longestRun = Math.Max(longestRun, run + 1);
        }

        var window = Math.Clamp(2 * longestRun, ShortestWindowRows, LongestWindowRows);
        var lag = Math.Clamp(times.Count / 3, 1, window);
        var rough = Quantile(times.Zip(times.Skip(lag), (earlier, later) => (later - earlier) / lag), 0.5);
        var ends = Enumerable.Range(0, rises.Count).Where(row => rises[row] > rough / 2).ToList();
        var slopes = new List<double>();
        for (int from = 0, to = 0; to < ends.Count;)
        {
            if (ends[to] - ends[from] < lag)
            {
                to++;
            }
            else
            {
                slopes.Add((times[ends[to]] - times[ends[from]]) / (ends[to] - ends[from++]));
            }
        }

        if (rough <= 0 || slopes.Count == 0)
        {
            return new Ticking(0, 0, window, false, false);
        }

        var median = Quantile(slopes, 0.5);
        var spread = Quantile(slopes.Select(slope => Math.Abs(slope - median)), 0.5);
        var step = slopes.Where(slope => Math.Abs(slope - median) <= (4 * spread) + Math.Abs(median / 200))
            .DefaultIfEmpty().Average();
        var jitter = Quantile(
            ends.Zip(ends.Skip(1), (from, to) => Math.Abs(times[to] - times[from] - ((to - from) * step))), 0.8);
        return new Ticking(step, Math.Max(2 * step, Math.Max(2 * jitter, 4 * spread * lag)), window, false, false);
    }

    private static double Quantile(IEnumerable<double> values, double share) =>
        values.DefaultIfEmpty().QuantileCustom(share, QuantileDefinition.EmpiricalInvCDF);
}
