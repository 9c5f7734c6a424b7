namespace EdgeEcg.Signals;

/// <summary>Ways to make and consume an <see cref="IFrameSource"/>.</summary>
public static class FrameSources
{
    private const int BlockFrames = 256;

    /// <summary>The same signal at another rate. Frame n of the result lies n / rate after the first frame.</summary>
    public static IFrameSource AtRate(this IFrameSource source, double rateHz) =>
        source.RateHz == rateHz ? source : new Resampler(source, rateHz);

    /// <summary>Pushes the rest of a source, block by block. A block is valid only during its call.</summary>
    public static void Feed(this IFrameSource source, Action<ReadOnlySpan<Frame>> push)
    {
        var block = new AlignedFrames(BlockFrames).Frames;
        while (source.Read(block) is > 0 and var count)
        {
            push(block[..count]);
        }
    }

    public static Frame[] ReadToEnd(this IFrameSource source)
    {
        var frames = new List<Frame>();
        source.Feed(block => frames.AddRange(block));
        return [.. frames];
    }

    public static IFrameSource FromMemory(ReadOnlyMemory<Frame> frames, double rateHz, Montage montage) =>
        new MemorySource(frames, rateHz, montage);

    private sealed class MemorySource(ReadOnlyMemory<Frame> rest, double rateHz, Montage montage) : IFrameSource
    {
        public Montage Montage => montage;

        public double RateHz => rateHz;

        public int Read(Span<Frame> frames)
        {
            var count = Math.Min(frames.Length, rest.Length);
            rest.Span[..count].CopyTo(frames);
            rest = rest[count..];
            return count;
        }
    }
}
