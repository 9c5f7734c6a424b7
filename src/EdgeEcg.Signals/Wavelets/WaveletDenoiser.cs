using System.Numerics;

namespace EdgeEcg.Signals.Wavelets;

/// <summary>Takes noise and drift out of a stretch of one lead, by the discrete wavelet transform.</summary>
internal static class WaveletDenoiser
{
    // The median size of a standard normal variable.
    private const float NormalMedian = 0.6745f;

    // Daubechies' scaling filter with four vanishing moments (db4), and its mirror.
    private static readonly float[] Low =
    [
        0.230377813f, 0.714846571f, 0.630880768f, -0.027983769f,
        -0.187034812f, 0.030841382f, 0.032883012f, -0.010597402f,
    ];

    private static readonly float[] High = [.. Low.Select((_, k) => k % 2 == 0 ? Low[^(k + 1)] : -Low[^(k + 1)])];

    /// <summary>
    /// Shrinks the finest details by Donoho's universal threshold, and drops all that is coarser than the last level.
    /// The ends of the stretch are less exact than its middle.
    /// </summary>
    /// <param name="samples">Changed in place. Their number is a power of two, and at least 2 ^ levels.</param>
    /// <param name="levels">Drift is what lies below rate ÷ 2 ^ (levels + 1).</param>
    /// <param name="noisyLevels">Noise is sought above rate ÷ 2 ^ (noisyLevels + 1).</param>
    public static void Denoise(Span<float> samples, int levels, int noisyLevels)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(noisyLevels);
        ArgumentOutOfRangeException.ThrowIfLessThan(levels, noisyLevels);
        if (!BitOperations.IsPow2(samples.Length) || BitOperations.Log2((uint)samples.Length) < levels)
        {
            throw new ArgumentException($"{levels} levels do not fit {samples.Length} samples.", nameof(samples));
        }

        // The transform is periodic, so the ends must meet.
        var (first, slope) = (samples[0], (samples[^1] - samples[0]) / (samples.Length - 1));
        for (var i = 0; i < samples.Length; i++)
        {
            samples[i] -= first + (slope * i);
        }

        var scratch = new float[samples.Length];
        for (var level = 0; level < levels; level++)
        {
            Split(samples[..(samples.Length >> level)], scratch);
        }

        var threshold = NoiseOf(samples[(samples.Length / 2)..], scratch) * MathF.Sqrt(2 * MathF.Log(samples.Length));
        foreach (ref var detail in samples[(samples.Length >> noisyLevels)..])
        {
            detail -= Math.Clamp(detail, -threshold, threshold);
        }

        samples[..(samples.Length >> levels)].Clear();
        for (var level = levels - 1; level >= 0; level--)
        {
            Join(samples[..(samples.Length >> level)], scratch);
        }
    }

    private static float NoiseOf(ReadOnlySpan<float> details, Span<float> scratch)
    {
        for (var i = 0; i < details.Length; i++)
        {
            scratch[i] = Math.Abs(details[i]);
        }

        scratch[..details.Length].Sort();
        return scratch[details.Length / 2] / NormalMedian;
    }

    /// <summary>One level down: the approximation in the first half, and the details in the second.</summary>
    private static void Split(Span<float> values, Span<float> scratch)
    {
        var (half, mask) = (values.Length / 2, values.Length - 1);
        values.CopyTo(scratch);
        for (var i = 0; i < half; i++)
        {
            var (smooth, detail) = (0f, 0f);
            for (var k = 0; k < Low.Length; k++)
            {
                smooth += Low[k] * scratch[((2 * i) + k) & mask];
                detail += High[k] * scratch[((2 * i) + k) & mask];
            }

            (values[i], values[half + i]) = (smooth, detail);
        }
    }

    private static void Join(Span<float> values, Span<float> scratch)
    {
        var (half, mask) = (values.Length / 2, values.Length - 1);
        values.CopyTo(scratch);
        values.Clear();
        for (var i = 0; i < half; i++)
        {
            for (var k = 0; k < Low.Length; k++)
            {
                values[((2 * i) + k) & mask] += (Low[k] * scratch[i]) + (High[k] * scratch[half + i]);
            }
        }
    }
}
