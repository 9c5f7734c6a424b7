using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Quality;
using Channels = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Measuring;

/// <summary>How a stretch of an <see cref="AtrialTrace"/> compares with a P wave.</summary>
/// <param name="Gain">How much of the P wave it holds: 1 when it is as large.</param>
internal readonly record struct PFit(float Correlation, float Gain)
{
    public bool Reaches(float correlation) => Correlation >= correlation && Gain is > 0.5f and < 2;
}

/// <summary>A P wave's slopes, as a matched filter in which each channel counts by its quietness.</summary>
internal sealed class PShape
{
    /// <summary>The steps of level baseline that are kept to each side of the wave.</summary>
    public const int Margin = 2;

    // About 1 µV in a step: the rounding of a recording, below which no channel is quieter than another.
    private const float NoiseFloor = 0.5f;

    // Less of a wave than this cannot be recognised.
    private const float LeastVisible = 0.6f;

    private readonly AtrialTrace _trace;
    private readonly Channels[] _mean;
    private readonly Channels _weights;
    private readonly int _count;

    /// <summary>The mean of the stretches of the residual that begin at <paramref name="starts"/>.</summary>
    /// <param name="noise">Each channel's noise power, or null to take it from how the stretches differ.</param>
    public PShape(AtrialTrace trace, IReadOnlyList<int> starts, int steps, Channels? noise = null)
    {
        (_trace, _mean, _count) = (trace, new Channels[steps], starts.Count);
        var power = Channels.Zero;
        foreach (var start in starts)
        {
            var own = trace.Residual.Slice(start, steps);
            power += Lanes.Dot(own, own) / _count;
            for (var i = 0; i < steps; i++)
            {
                _mean[i] += own[i] / _count;
            }
        }

        noise ??= Vector256.Abs(power - Lanes.Dot(_mean, _mean)) / steps;
        _weights = Channels.One / (noise.Value + Vector256.Create(NoiseFloor));
        Power = PowerOf(_mean);
    }

    public int Steps => _mean.Length;

    public float Power { get; }

    public float PowerOf(ReadOnlySpan<Channels> slopes) => Vector256.Dot(Lanes.Dot(slopes, slopes), _weights);

    /// <summary>The correlation of one of the averaged stretches with the mean of the others.</summary>
    public double AgreementOf(int start)
    {
        var own = _trace.Residual.Slice(start, Steps);
        double both = _count * Vector256.Dot(Lanes.Dot(own, _mean), _weights), self = PowerOf(own);
        var others = ((double)_count * _count * Power) - (2 * both) + self;
        return (both - self) / Math.Sqrt(Math.Max(1e-6, self * others));
    }

    /// <summary>Compares what is visible of a stretch, whatever the slope of the baseline or T wave under it.</summary>
    public PFit Fit(ReadOnlySpan<Channels> slopes, int start)
    {
        if (start < 0 || start + Steps > slopes.Length)
        {
            return default;
        }

        Channels both = default, own = default, shape = default, ownSum = default, shapeSum = default;
        var count = 0;
        var mean = _mean;
        var stretch = slopes.Slice(start, mean.Length);
        var visible = _trace.Visible.AsSpan(start, mean.Length);
        for (var i = 0; i < mean.Length; i++)
        {
            if (visible[i])
            {
                var (x, p) = (stretch[i], mean[i]);
                both = Vector256.MultiplyAddEstimate(x, p, both);
                own = Vector256.MultiplyAddEstimate(x, x, own);
                shape = Vector256.MultiplyAddEstimate(p, p, shape);
                ownSum += x;
                shapeSum += p;
                count++;
            }
        }

        if (count < LeastVisible * Steps)
        {
            return default;
        }

        var share = Vector256.Create(1f / count);
        var product = Vector256.Sum((both - (ownSum * shapeSum * share)) * _weights);
        var ownPower = Vector256.Sum((own - (ownSum * ownSum * share)) * _weights);
        var shapePower = Vector256.Sum((shape - (shapeSum * shapeSum * share)) * _weights);
        return product > 0 && ownPower > 0 && shapePower > 0
            ? new PFit(product / MathF.Sqrt(ownPower * shapePower), product / shapePower)
            : default;
    }

    /// <summary>The best fit among the stretches that begin from one step to another.</summary>
    public (int Start, PFit Fit) BestFit(ReadOnlySpan<Channels> slopes, int from, int to)
    {
        var best = (Start: from, Fit: default(PFit));
        for (var start = from; start <= to; start++)
        {
            var fit = Fit(slopes, start);
            best = fit.Reaches(best.Fit.Correlation) ? (start, fit) : best;
        }

        return best;
    }

    /// <summary>Where each wave of this shape begins in the residual.</summary>
    public List<int> FindAll(float correlation)
    {
        const int RefractorySteps = 200 / AtrialTrace.StepMs;
        var (starts, best) = (new List<int>(), 0f);
        var residual = _trace.Residual;
        for (var start = 0; start + Steps <= residual.Length; start++)
        {
            var fit = Fit(residual, start);
            if (!fit.Reaches(correlation))
            {
                // Far from a match the next step cannot be one either.
                start += fit.Correlation < correlation / 3 ? 1 : 0;
            }
            else if (starts.Count == 0 || start - starts[^1] > RefractorySteps)
            {
                starts.Add(start);
                best = fit.Correlation;
            }
            else if (fit.Correlation > best)
            {
                (starts[^1], best) = (start, fit.Correlation);
            }
        }

        return starts;
    }
}
