using System.Runtime.Intrinsics;
using EdgeEcg.Signals;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Quality;

/// <summary>What tells where the limb electrodes are: the typical beat, and how the leads move together.</summary>
internal static class SwapFeatures
{
    public const int Count = 80;

    /// <summary>The typical beat runs from 300 ms before its QRS to 350 ms after, in samples of 10 ms.</summary>
    public const int QrsAt = 30;
    public const int QrsReach = 6;

    private const int BeatSamples = 66;
    private const int ActivityReach = 4;
    private const int Refractory = 25;
    private const int FewestBeats = 3;
    private const int MostBeats = 12;

    /// <summary>
    /// The median of the beats, or null with too few. It finds them itself, so that the trained weights do not depend
    /// on the choice of detector. Channels outside <paramref name="leads"/> hold 0.
    /// </summary>
    /// <param name="spoiled">The channels to keep clear of, for each of the <see cref="SignalBlocks"/>.</param>
    public static Eight[]? TypicalBeat(CoarseTrace trace, ChannelSet leads, ReadOnlySpan<ChannelSet> spoiled = default)
    {
        var mask = Lanes.Only(Eight.One, leads);
        var peaks = FindPeaks(trace.Slopes, leads, spoiled);
        if (peaks.Count < FewestBeats)
        {
            return null;
        }

        var beat = new Eight[BeatSamples];
        Span<Eight> across = stackalloc Eight[peaks.Count];
        for (var i = 0; i < BeatSamples; i++)
        {
            for (var k = 0; k < across.Length; k++)
            {
                // The PR segment is each beat's zero.
                across[k] = trace.Samples[peaks[k] - QrsAt + i] - trace.Samples[peaks[k] - QrsReach - 2];
            }

            beat[i] = Lanes.Quantile(across, 0.5f) * mask;
        }

        return beat;
    }

    public static float[] Of(Eight[] beat)
    {
        var features = new List<float>(Count);
        foreach (var channel in (ReadOnlySpan<int>)[0, 1, 2, 7])
        {
            // The P wave stands above the line from before it to the PR segment.
            for (var i = 7; i <= 19; i += 3)
            {
                features.Add(MathF.Asinh((beat[i][channel] - (beat[2][channel] * (22 - i) / 20)) / 30));
            }

            foreach (var i in (ReadOnlySpan<int>)[-4, -2, 0, 2, 4, 6, 18, 26])
            {
                features.Add(MathF.Asinh(beat[QrsAt + i][channel] / 200));
            }
        }

        var qrs = beat.AsSpan(QrsAt - QrsReach, (2 * QrsReach) + 1);
        var size = Lanes.Rms(qrs) + Eight.One;
        Append(features, Vector256.Log(size), 0);
        foreach (var limb in (ReadOnlySpan<Lead>)[Lead.I, Lead.II, Lead.III])
        {
            var (product, power) = (Eight.Zero, 1f);
            foreach (var sample in qrs)
            {
                var value = new Frame(sample)[limb];
                (product, power) = (product + (sample * value), power + (value * value));
            }

            Append(features, product / size / MathF.Sqrt(power * qrs.Length), limb == Lead.II ? 2 : 1);
        }

        return [.. features];
    }

    private static void Append(List<float> features, Eight values, int firstChannel)
    {
        for (var channel = firstChannel; channel < Frame.Channels; channel++)
        {
            features.Add(values[channel]);
        }
    }

    private static bool IsHighest(float[] activity, int at)
    {
        var apart = 1;
        while (apart <= Refractory && activity[at] >= activity[at - apart] && activity[at] >= activity[at + apart])
        {
            apart++;
        }

        return apart > Refractory;
    }

    private static List<int> FindPeaks(ReadOnlySpan<Eight> slopes, ChannelSet leads, ReadOnlySpan<ChannelSet> spoiled)
    {
        // With room for a whole vector's reach to either side.
        Span<float> steepness = stackalloc float[slopes.Length + (2 * ActivityReach) + Eight.Count];
        var mask = Lanes.Only(Eight.One, leads);
        for (var i = ActivityReach; i < slopes.Length - ActivityReach; i++)
        {
            var block = i / SignalBlocks.Samples;
            var clear = block >= spoiled.Length || (spoiled[block] & leads).IsEmpty;
            steepness[i + ActivityReach] = clear ? Vector256.Sum(Vector256.Abs(slopes[i]) * mask) : 0;
        }

        var activity = new float[slopes.Length + Eight.Count];
        for (var i = 0; i < slopes.Length; i += Eight.Count)
        {
            var sum = Eight.Zero;
            for (var near = -ActivityReach; near <= ActivityReach; near++)
            {
                sum += Vector256.Create<float>(steepness[(i + ActivityReach + near)..])
                    * (ActivityReach + 1 - Math.Abs(near));
            }

            sum.CopyTo(activity, i);
        }

        var peaks = new List<int>();
        for (var i = QrsAt; i < slopes.Length - (BeatSamples - QrsAt); i++)
        {
            if (activity[i] > activity[i - 1] && IsHighest(activity, i))
            {
                peaks.Add(i);
            }
        }

        // The third highest sets the scale, so that an artefact or two does not. T waves fall short of it.
        var scale = peaks.Select(peak => activity[peak]).OrderDescending().ElementAtOrDefault(2);
        return [.. peaks.Where(peak => activity[peak] > scale / 2).Take(MostBeats)];
    }
}
