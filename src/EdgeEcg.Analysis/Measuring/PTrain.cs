using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Quality;
using static EdgeEcg.Analysis.Measuring.AtrialTrace;
using Channels = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Measuring;

/// <summary>
/// A window's P waves of one shape, wherever they lie. All places are steps of the <see cref="AtrialTrace"/>.
/// </summary>
internal sealed class PTrain
{
    // A wave must match better the less it is expected.
    private const float BeforeQrsCorrelation = 0.6f;
    private const float AnywhereCorrelation = 0.8f;
    private const float OnTCorrelation = 0.88f;

    // Sinus arrhythmia, and the shortening of a PP interval that holds a QRS, stay within this share of the cycle.
    private const double OnTimeShare = 0.16;
    private const int ShortestCycle = 330 / StepMs;
    private const int LongestCycle = 1700 / StepMs;

    private PTrain(PShape shape, List<int> starts, int traceLength)
    {
        (Shape, Starts) = (shape, starts);
        var gaps = starts.Zip(starts.Skip(1), (first, second) => second - first).ToArray();
        Cycle = gaps.Length > 0 ? gaps.Quantile(0.4) : null;
        Intervals = [.. gaps.Where(gap => gap < 1.6 * Cycle)];
        IsRegular = gaps.Length >= 4 && Cycle is >= ShortestCycle and <= LongestCycle
            && gaps.Count(FitsCycle) >= 0.8 * gaps.Length && starts.Count * Cycle >= 0.6 * traceLength;
    }

    public PShape Shape { get; }

    /// <summary>Where the <see cref="Shape"/> of each wave begins, in order.</summary>
    public List<int> Starts { get; }

    /// <summary>The usual PP interval.</summary>
    public int? Cycle { get; }

    /// <summary>The PP intervals, without those in which a wave was hidden.</summary>
    public int[] Intervals { get; }

    /// <summary>Whether the waves keep time through most of the window.</summary>
    public bool IsRegular { get; }

    /// <summary>The train of a P wave that is known to precede the QRS, where each beat expects it.</summary>
    public static PTrain Conducted(AtrialTrace trace, PShape shape, int[] expected, int channels)
    {
        const int Leeway = 24 / StepMs;
        var starts = shape.FindAll(AnywhereCorrelation);
        void Add(int start)
        {
            if (!starts.Exists(other => Math.Abs(other - start) < ShortestCycle / 2))
            {
                starts.Add(start);
            }
        }

        foreach (var place in expected)
        {
            var (start, fit) = shape.BestFit(trace.Residual, place - Leeway, place + Leeway);
            if (fit.Correlation >= BeforeQrsCorrelation)
            {
                Add(start);
            }
        }

        // In 2:1 block each second P wave keeps its place on the T wave, and was subtracted with it. Only many
        // leads tell it from the T wave's own peak.
        var halfway = expected.Zip(expected.Skip(1), (first, second) => (First: first, Rr: second - first))
            .Where(pair => channels >= 6 && pair.Rr >= 1100 / StepMs)
            .Select(pair =>
                shape.BestFit(trace.WithT, pair.First + (int)(0.44 * pair.Rr), pair.First + (int)(0.53 * pair.Rr)))
            .Where(found => found.Fit is { Correlation: >= OnTCorrelation, Gain: > 0.7f and < 1.4f }).ToList();
        if (halfway.Count >= Math.Max(2, 0.6 * (expected.Length - 1)))
        {
            halfway.ForEach(found => Add(found.Start));
        }
        else
        {
            DropStrays(starts, trace, shape, expected);
        }

        starts.Sort();
        return new PTrain(shape, starts, trace.Length);
    }

    /// <summary>
    /// Looks for P waves that keep no distance from the QRS: the residual's clearest bumps are tried in turn as the
    /// shape. Null unless one of them recurs in time.
    /// </summary>
    public static PTrain? Free(AtrialTrace trace)
    {
        const int Steps = (104 / StepMs) + (2 * PShape.Margin);
        const int Tries = 4;
        var noise = Noise(trace);
        var weights = Channels.One / (noise + Channels.One);
        var power = new float[Math.Max(0, trace.Length - Steps)];
        for (var start = 0; start < power.Length; start++)
        {
            // The middle of the stretch counts twice, which centres the bump.
            var whole = trace.Residual.Slice(start, Steps)[2..^2];
            var middle = whole[2..^2];
            power[start] = trace.Diastole.AsSpan(start, Steps).Contains(false)
                ? 0
                : Vector256.Dot(Lanes.Dot(whole, whole) + Lanes.Dot(middle, middle), weights);
        }

        PTrain? best = null;
        for (var tried = 0; tried < Tries && best is null && power.Length > 0; tried++)
        {
            var seed = power.PeakIn(0, power.Length);
            if (!(power[seed] > 0))
            {
                break;
            }

            var alike = new PShape(trace, [seed], Steps, noise).FindAll(0.7f);
            foreach (var start in alike.Append(seed))
            {
                power.AsSpan(Math.Max(0, start - Steps)..Math.Min(power.Length, start + Steps)).Clear();
            }

            if (alike.Count >= 4)
            {
                var shape = new PShape(trace, alike, Steps, noise);
                var train = new PTrain(shape, shape.FindAll(AnywhereCorrelation), trace.Length);
                best = train.IsRegular ? train : null;
            }
        }

        return best;
    }

    /// <summary>Whether a wave came a whole number of cycles from each of its neighbours.</summary>
    public bool IsOnTime(int index) =>
        (index == 0 || FitsCycle(Starts[index] - Starts[index - 1]))
        && (index + 1 == Starts.Count || FitsCycle(Starts[index + 1] - Starts[index]));

    /// <summary>
    /// Whether a wave is as like the shape as the others are. A U wave or noise may be like it, but less so.
    /// </summary>
    public bool IsTypical(int index, AtrialTrace trace)
    {
        PFit Fit(int start) =>
            new[] { Shape.Fit(trace.Residual, start), Shape.Fit(trace.WithT, start) }.MaxBy(fit => fit.Correlation);

        var best = Starts.Select(start => Fit(start).Correlation).Quantile(0.75);
        return Fit(Starts[index]) is { Gain: > 0.7f and < 1.4f } own && own.Correlation >= best - 0.08f;
    }

    /// <summary>
    /// A second P wave between two beats is believed in a pause, or when nearly each interval has one in the clear, as
    /// in 2:1 block. Otherwise it is what subtraction left of a T wave, or a U wave.
    /// </summary>
    private static void DropStrays(List<int> starts, AtrialTrace trace, PShape shape, int[] expected)
    {
        const int Leeway = 160 / StepMs;
        var shortRr = expected.Zip(expected.Skip(1), (from, to) => to - from).DefaultIfEmpty().Quantile(0.25);
        int[] bounds = [expected[0] - shortRr, .. expected, expected[^1] + shortRr];
        var extras = bounds.Zip(bounds.Skip(1), (from, to) => (From: from, To: to))
            .Where(rr => rr.To - rr.From < 1.35 * shortRr)
            .Select(rr => starts.FindAll(start => start > rr.From + Leeway && start < rr.To - Leeway)).ToList();
        var clear = extras.Count(waves => waves.Exists(start => trace.Diastole[start + (shape.Steps / 2)]));
        if (clear < 0.8 * Math.Max(2, extras.Count - 2))
        {
            extras.ForEach(waves => starts.RemoveAll(waves.Contains));
        }
    }

    /// <summary>
    /// Each channel's power between its waves, from the mean size of its slopes with the waves clipped.
    /// </summary>
    private static Channels Noise(AtrialTrace trace)
    {
        var level = Vector256.Create(float.MaxValue);
        for (var pass = 0; pass < 3; pass++)
        {
            var (sum, count) = (Channels.Zero, 1);
            for (var i = 0; i < trace.Length; i += 2)
            {
                if (trace.Visible[i])
                {
                    sum += Vector256.MinNative(Vector256.Abs(trace.Residual[i]), level);
                    count++;
                }
            }

            level = sum * (1.5f / count);
        }

        return level * level;
    }

    private bool FitsCycle(int gap) => (double)gap / Cycle!.Value is var cycles
        && Math.Abs(cycles - Math.Clamp(Math.Round(cycles), 1, 3)) <= OnTimeShare * Math.Sqrt(Math.Max(1, cycles));
}
