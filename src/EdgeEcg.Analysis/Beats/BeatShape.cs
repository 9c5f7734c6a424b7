using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Detection;
using EdgeEcg.Signals;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Beats;

/// <summary>One beat, or the mean of some, from before its P wave to its T wave, at a sample each 8 ms.</summary>
internal sealed class BeatShape
{
    public const int PointsPerSample = 2;
    public const int MsPerSample = PointsPerSample * BeatSignal.MsPerPoint;

    /// <summary>The sample at the middle of the QRS.</summary>
    public const int Middle = 40;

    public const int Length = Middle + 45;
    public const int QrsReach = 12;
    public const int QrsLength = (2 * QrsReach) + 1;

    /// <summary>The samples before this one belong to the atria.</summary>
    public const int AtrialEnd = Middle - 8;

    private const int WidestReach = 16;

    private readonly AlignedFrames _wave = new(Length);

    public Span<Lanes> Wave => _wave.Vectors;

    /// <summary>The power of the QRS.</summary>
    public Lanes Power { get; private set; }

    /// <summary>The logarithm of the QRS's size over its steepness, which grows as conduction slows.</summary>
    public Lanes Bluntness { get; private set; }

    /// <summary>The logarithm of how far the QRS's slopes lie from their centre.</summary>
    public Lanes Spread { get; private set; }

    /// <summary>The roughness before and after the QRS, over the QRS's power.</summary>
    public Lanes Noise { get; private set; }

    /// <summary>A logarithmic width, for comparing shapes of one patient.</summary>
    public Lanes Width => (Bluntness + Spread) / 2;

    /// <summary>From 288 to 72 ms before the middle of the QRS.</summary>
    public ReadOnlySpan<Lanes> P => Wave.Slice(4, AtrialEnd - 4);

    /// <summary>The first 176 ms of <see cref="P"/>, which even a wide QRS does not reach.</summary>
    public ReadOnlySpan<Lanes> EarlyP => P[..22];

    /// <summary>The last 136 ms of <see cref="P"/>, which the T wave before seldom reaches.</summary>
    public ReadOnlySpan<Lanes> LateP => Wave.Slice(AtrialEnd - 18, 18);

    /// <summary>The end of the QRS, and the ST segment and T wave after it.</summary>
    public ReadOnlySpan<Lanes> T => Wave[(Middle + 10)..];

    public ReadOnlySpan<Lanes> Qrs(int shift = 0) => Wave.Slice(Middle - QrsReach + shift, QrsLength);

    /// <summary>Takes the beat whose middle is at a point of the signal.</summary>
    public void Cut(BeatSignal signal, long middle)
    {
        const int Onset = (Middle - QrsReach) * PointsPerSample;
        var points = signal.Points(middle - (Middle * PointsPerSample), ((Length - 1) * PointsPerSample) + 1);
        var level = (points[Onset] + points[Onset + PointsPerSample]) / 2;
        var wave = Wave;
        for (var i = 0; i < wave.Length; i++)
        {
            wave[i] = points[i * PointsPerSample] - level;
        }
    }

    /// <summary>Brings the figures up to date with <see cref="Wave"/>.</summary>
    public void Measure()
    {
        var floor = PerLead.All(Likeness.FloorPower);
        Lanes slopes = floor, moment = default, inertia = default, roughness = floor;
        var wave = Wave;
        var time = PerLead.All(-WidestReach);
        for (var i = -WidestReach; i < WidestReach; i++, time += Lanes.One)
        {
            var slope = wave[Middle + i + 1] - wave[Middle + i];
            var power = slope * slope;
            slopes += power;
            moment = power.TimesPlus(time, moment);
            inertia = power.TimesPlus(time * time, inertia);
        }

        for (var i = QrsReach; i < QrsReach + 20; i++)
        {
            var before = wave[Middle - i - 1] + wave[Middle - i + 1] - (wave[Middle - i] * 2);
            var after = wave[Middle + i - 1] + wave[Middle + i + 1] - (wave[Middle + i] * 2);
            roughness += (before * before) + (after * after);
        }

        var centre = moment / slopes;
        Power = Likeness.OfWaves(Qrs(), Qrs()).Power + floor;
        Bluntness = PerLead.Log(Power * QrsLength / slopes) / 2;
        Spread = PerLead.Log(Vector256.Abs((inertia / slopes) - (centre * centre)) + Lanes.One) / 2;
        Noise = roughness / 40 / Power;
    }

    /// <summary>Where the QRS begins and ends over all leads, in samples: where its slopes die away.</summary>
    /// <param name="edgeShare">The share of the steepest slope under which they count as dead.</param>
    public (float Onset, float End) QrsEdges(Lanes weights, float edgeShare)
    {
        const int LongestLull = 2;
        Span<float> speed = stackalloc float[(2 * WidestReach) + 1];
        var scale = weights / Vector256.Sqrt(Power);
        var top = WidestReach;
        var wave = Wave.Slice(Middle - WidestReach - 1, speed.Length + 1);
        for (var i = 0; i < speed.Length; i++)
        {
            speed[i] = Vector256.Abs(wave[i + 1] - wave[i]).Dot(scale);
        }

        for (var i = WidestReach - 6; i <= WidestReach + 6; i++)
        {
            top = speed[i] > speed[top] ? i : top;
        }

        var limit = edgeShare * speed[top];
        return (Edge(speed, -1), Edge(speed, 1));

        float Edge(ReadOnlySpan<float> speeds, int step)
        {
            var last = top;
            for (var i = top; i > 0 && i < speeds.Length - 1 && Math.Abs(i - last) <= LongestLull + 1; i += step)
            {
                last = speeds[i] > limit ? i : last;
            }

            var fall = Math.Abs(speeds[last] - speeds[last + step]) + 1e-9f;
            var beyond = Math.Clamp((speeds[last] - limit) / fall, 0, 1);
            return Middle - WidestReach - 0.5f + last + (step * beyond);
        }
    }

    /// <summary>How long the steep part of the QRS lasts, which noise changes little.</summary>
    public float QrsMs(Lanes weights) =>
        QrsEdges(weights, edgeShare: 0.16f) is var (onset, end) ? (end - onset) * MsPerSample : 0;
}
