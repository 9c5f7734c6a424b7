using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Writing;

/// <summary>
/// How a channel fits into 16 bits, in steps of 1 µV. Nothing is clipped: an electrode offset goes into the baseline,
/// and a channel that spans over 65 mV gets coarser steps.
/// </summary>
internal sealed class ChannelScale
{
    public const int BlockInstants = 1024;
    public const short Missing = short.MinValue;

    // One step is kept free at each end, for the rounding of the baseline.
    private const int LargestStep = short.MaxValue - 1;

    // Keeps a baseline within 32 bits.
    private const double LargestBaselineSteps = 1e9;

    private ChannelScale(double low, double high)
    {
        var farthest = Math.Max(-low, high);
        while ((high - low) / StepMicrovolts > 2 * LargestStep || farthest / StepMicrovolts > LargestBaselineSteps)
        {
            StepMicrovolts *= 2;
        }

        Baseline = farthest / StepMicrovolts <= LargestStep ? 0 : -(int)Math.Round((low + high) / 2 / StepMicrovolts);
    }

    public double StepMicrovolts { get; } = 1;

    /// <summary>The sample that would stand for 0 V.</summary>
    public int Baseline { get; }

    /// <summary>Reads a recording once through, for the range of each channel.</summary>
    public static ChannelScale[] Survey(Func<IRecording> open)
    {
        using var recording = open();
        var ranges = recording.ChannelNames.Select(_ => (Low: double.MaxValue, High: double.MinValue)).ToArray();
        foreach (var block in Blocks(recording))
        {
            for (var i = 0; i < block.Count; i++)
            {
                if (float.IsFinite(block[i]))
                {
                    ref var range = ref ranges[i % ranges.Length];
                    range = (Math.Min(range.Low, block[i]), Math.Max(range.High, block[i]));
                }
            }
        }

        return Array.ConvertAll(ranges, r => r.Low <= r.High ? new ChannelScale(r.Low, r.High) : new(0, 0));
    }

    /// <summary>Whole instants, in a buffer that the next block reuses.</summary>
    public static IEnumerable<ArraySegment<float>> Blocks(IRecording recording)
    {
        var width = recording.ChannelNames.Count;
        var block = new float[BlockInstants * width];
        while (recording.Read(block) is > 0 and var count)
        {
            yield return new(block, 0, count * width);
        }
    }

    public short Sample(float microvolts) =>
        float.IsFinite(microvolts) ? (short)(Math.Round(microvolts / StepMicrovolts) + Baseline) : Missing;
}
