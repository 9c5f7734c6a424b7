using System.Numerics.Tensors;
using EdgeEcg.Analysis;

namespace EdgeEcg.QualityExamples;

/// <summary>What a body and a recorder do to a rhythm. Beats in heavy noise may pass for noise, never for VT.</summary>
internal sealed class Mishaps(Random random, MadeUpSignals madeUp, Stretches stretches)
{
    private const int Frames = Stretches.Frames;
    private const double RateHz = SampleClock.RateHz;

    public float[] Noise()
    {
        var noise = random.Next(8) switch
        {
            < 4 => stretches.Recorded(),
            < 6 => madeUp.Noise(),
            _ => Shaking(),
        };

        // Noise comes and goes.
        if (random.Next(4) == 0)
        {
            var (middle, reach) = (madeUp.Between(0, Frames), madeUp.Between(0.1, 0.6) * Frames);
            var mean = TensorPrimitives.Average<float>(noise);
            for (var i = 0; i < Frames; i++)
            {
                var far = (i - middle) / reach;
                noise[i] = (noise[i] - mean) / (float)(1 + (far * far * far * far));
            }
        }

        return noise;
    }

    public Example Spoil(Example example)
    {
        var (signal, classes) = (example.Signal, example.Classes);
        var separate = (classes & RhythmExamples.Beats) != 0;
        TensorPrimitives.Multiply(signal, (float)madeUp.LogBetween(0.5, 2), signal);
        var spread = Stretches.Spread(signal);
        if (separate && random.Next(8) == 0)
        {
            // Steps, tremor and a toothbrush draw even waves, through which the beats march on.
            var share = madeUp.LogBetween(0.3, 1.6);
            Add(signal, madeUp.Fibrillation(), share * spread);
            classes |= share > 0.8 ? RhythmExamples.Noise : 0;
        }
        else if (random.Next(2) == 0)
        {
            var share = madeUp.LogBetween(separate ? 0.1 : 0.04, separate ? 2.5 : 0.6);
            Add(signal, Noise(), share * spread);
            classes |= share > 0.7 ? RhythmExamples.Noise : 0;
        }

        // A recorder's own hiss must tell nothing.
        if (random.Next(3) == 0)
        {
            Add(signal, madeUp.White(), madeUp.LogBetween(0.03, 0.8) * spread);
        }

        if (classes == RhythmExamples.Fibrillation && random.Next(8) == 0)
        {
            Spikes(signal, 2 * spread);
        }

        // Spikes with next to nothing between them: a pacemaker over a heart that stands still.
        if (classes == RhythmExamples.Noise && spread < 30 && random.Next(8) == 0)
        {
            Spikes(signal, 300);
            classes |= RhythmExamples.Beats;
        }

        Action<float[], float>[] mishaps = [Wander, MonitorFilter, Clip, Gaps, Spikes, Jolt];
        foreach (var mishap in mishaps.Where(_ => random.Next(12) == 0))
        {
            mishap(signal, spread);
        }

        return example with { Classes = classes };
    }

    private static void Add(float[] signal, float[] noise, double spread) =>
        TensorPrimitives.MultiplyAdd(noise, (float)spread / Stretches.Spread(noise), signal, signal);

    /// <summary>Noise in the broad band of electrode motion.</summary>
    private float[] Shaking()
    {
        var (noise, top, bottom) = (madeUp.White(), Pole(madeUp.LogBetween(3, 14)), Pole(madeUp.LogBetween(0.4, 2.5)));
        var (once, twice, low) = (0f, 0f, 0f);
        for (var i = -Frames / 4; i < Frames; i++)
        {
            once += (noise[i < 0 ? i + Frames : i] - once) * top;
            twice += (once - twice) * top;
            low += (twice - low) * bottom;
            noise[Math.Max(i, 0)] = i < 0 ? noise[0] : twice - low;
        }

        return noise;
    }

    private static float Pole(double hz) => (float)(1 - Math.Exp(-Math.Tau * hz / RateHz));

    private void Wander(float[] signal, float spread)
    {
        var (hz, phase, size) = (madeUp.LogBetween(0.1, 0.8), madeUp.Between(0, 7), madeUp.LogBetween(2, 25) * spread);
        for (var i = 0; i < Frames; i++)
        {
            signal[i] += (float)(size * Math.Sin((Math.Tau * hz * i / RateHz) + phase));
        }
    }

    /// <summary>A bedside monitor's narrow band.</summary>
    private void MonitorFilter(float[] signal, float spread)
    {
        var (top, bottom) = (Pole(madeUp.LogBetween(20, 70)), Pole(madeUp.LogBetween(0.5, 2)));
        var (smooth, low) = (signal[0], signal[0]);
        foreach (ref var value in signal.AsSpan())
        {
            smooth += (value - smooth) * top;
            low += (smooth - low) * bottom;
            value = smooth - low;
        }
    }

    /// <summary>A recorder holds its rail; the chip's driver gives missing samples.</summary>
    private void Clip(float[] signal, float spread)
    {
        var (low, high) = (TensorPrimitives.Min<float>(signal), TensorPrimitives.Max<float>(signal));
        var (floor, ceiling) = (float.Lerp(low, high, Cut()), float.Lerp(high, low, Cut()));
        var missing = random.Next(2) == 0;
        foreach (ref var value in signal.AsSpan())
        {
            var held = Math.Min(Math.Max(value, floor), ceiling);
            value = held != value && missing ? float.NaN : held;
        }

        float Cut() => (float)Math.Max(0, madeUp.Between(-0.15, 0.35));
    }

    private void Gaps(float[] signal, float spread)
    {
        var count = random.Next(1, 6);
        for (var i = 0; i < count; i++)
        {
            var length = random.Next(Frames / 4 / count);
            signal.AsSpan(random.Next(Frames - length), length).Fill(float.NaN);
        }
    }

    /// <summary>A pacemaker goes on firing through any rhythm, and its spike may leave a tail.</summary>
    private void Spikes(float[] signal, float spread)
    {
        var (every, size) = ((int)(madeUp.Between(0.6, 1.1) * RateHz), (float)madeUp.Between(-15, 15) * spread);
        var (tail, fadeFrames) = (size * madeUp.Between(-0.4, 0.4) * random.Next(2), madeUp.LogBetween(4, 40));
        for (var at = random.Next(every); at < Frames; at += every)
        {
            for (var i = 0; i < Math.Min(every, Frames - at); i++)
            {
                signal[at + i] += i < 2 ? size : (float)(tail * Math.Exp(-i / fadeFrames));
            }
        }
    }

    private void Jolt(float[] signal, float spread)
    {
        var (size, fade) = ((float)madeUp.Between(-20, 20) * spread, 1 - Pole(madeUp.LogBetween(0.1, 3)));
        for (var i = random.Next(Frames); i < Frames && Math.Abs(size) > 0.01f; i++)
        {
            signal[i] += size *= fade;
        }
    }
}
