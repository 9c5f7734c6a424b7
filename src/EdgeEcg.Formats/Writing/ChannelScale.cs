using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Writing;

/// <summary>
/// How a channel fits into whole samples, in steps of 1 µV. Nothing is clipped: an electrode offset goes into the
/// baseline, and a channel that spans more than the samples do, 65 mV in 16 bits, gets coarser steps.
/// </summary>
internal sealed class ChannelScale
{
    // Keeps a baseline within 32 bits.
    private const double LargestBaselineSteps = 1e9;

    private ChannelScale(double low, double high, int bits)
    {
        // One step is kept free at each end, for the rounding of the baseline.
        var (farthest, largest) = (Math.Max(-low, high), (1L << (bits - 1)) - 2);
        while ((high - low) / StepMicrovolts > 2 * largest || farthest / StepMicrovolts > LargestBaselineSteps)
        {
            StepMicrovolts *= 2;
        }

        Baseline = farthest / StepMicrovolts <= largest ? 0 : -(int)Math.Round((low + high) / 2 / StepMicrovolts);
        Missing = -1 << (bits - 1);
    }

    public double StepMicrovolts { get; } = 1;

    /// <summary>The sample that would stand for 0 V.</summary>
    public int Baseline { get; }

    /// <summary>The lowest sample, which stands for none.</summary>
    public int Missing { get; }

    public bool HasGaps { get; private init; }

    /// <summary>Reads a recording once through, for the range of each channel.</summary>
    public static ChannelScale[] Survey(Func<IRecording> open, int bits = 16)
    {
        using var recording = open();
        var ranges = recording.ChannelNames.Select(_ => (Low: float.NaN, High: float.NaN, HasGaps: false)).ToArray();
        foreach (var block in recording.Blocks())
        {
            for (var i = 0; i < block.Count; i++)
            {
                ref var range = ref ranges[i % ranges.Length];
                range = float.IsFinite(block[i])
                    ? (float.MinNumber(range.Low, block[i]), float.MaxNumber(range.High, block[i]), range.HasGaps)
                    : range with { HasGaps = true };
            }
        }

        return Array.ConvertAll(ranges, range => range.Low <= range.High
            ? new ChannelScale(range.Low, range.High, bits) { HasGaps = range.HasGaps }
            : new ChannelScale(0, 0, bits) { HasGaps = true });
    }

    public int Sample(float microvolts) =>
        float.IsFinite(microvolts) ? (int)(Math.Round(microvolts / StepMicrovolts) + Baseline) : Missing;
}
