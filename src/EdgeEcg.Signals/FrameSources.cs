namespace EdgeEcg.Signals;

/// <summary>Ways to make and consume an <see cref="IFrameSource"/>.</summary>
public static class FrameSources
{
    private const int BlockFrames = 256;

    // The resampler's kernels fill most of the nearest cache, so each fetch of them should serve several blocks.
    private const int BlocksAhead = 6;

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

    /// <summary>Pushes the rest of a long source at another rate. It is quicker for reading further ahead.</summary>
    internal static void FeedAtRate(this IFrameSource source, double rateHz, Action<ReadOnlySpan<Frame>> push) =>
        (source.RateHz == rateHz ? source : new Resampler(source, rateHz, BlocksAhead)).Feed(push);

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
