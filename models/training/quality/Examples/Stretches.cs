using System.Numerics.Tensors;
using EdgeEcg.Analysis;

namespace EdgeEcg.QualityExamples;

/// <summary>Cuts four seconds out of recordings, and out of the recorded noises.</summary>
internal sealed class Stretches
{
    public const int Frames = 4 * SampleClock.RateHz;

    private readonly Random _random;
    private readonly MadeUpSignals _madeUp;
    private readonly float[][] _noises;

    public Stretches(DataSets sets, Random random, MadeUpSignals madeUp)
    {
        (_random, _madeUp) = (random, madeUp);

        // The last third of each noise record is kept for testing. Electrode motion is the hardest, and counts thrice.
        string[] names = ["em", "em", "em", "ma", "bw"];
        var channels = names.SelectMany(name => sets.Channels($"nstdb/{name}"));
        _noises = [.. channels.Select(all => all[..(all.Length * 2 / 3)])];
    }

    public static float Spread(float[] signal)
    {
        // Over 20 ms, so that drift does not count.
        var (later, earlier) = (signal[10..], signal[..^10]);
        return (TensorPrimitives.Distance(later, earlier) / MathF.Sqrt(later.Length)) + 1e-9f;
    }

    public float[] Recorded()
    {
        var noise = _noises[_random.Next(_noises.Length)];
        var signal = Cut(noise, 0, noise.Length, _madeUp.LogBetween(0.6, 1.5));
        if (_random.Next(2) == 0)
        {
            Array.Reverse(signal);
        }

        return signal;
    }

    /// <summary>A stretch from somewhere between two frames, played faster or slower.</summary>
    public float[] Cut(float[] channel, int start, int end, double speed)
    {
        var (signal, from) = (new float[Frames], _madeUp.Between(start, end - 2 - (Frames * speed)));
        for (var i = 0; i < Frames; i++)
        {
            var at = from + (i * speed);
            signal[i] = float.Lerp(channel[(int)at], channel[(int)at + 1], (float)(at - (int)at));
        }

        return signal;
    }
}
