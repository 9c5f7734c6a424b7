using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;
using EdgeEcg.Signals.Filters;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Alarms;

/// <summary>The last eight seconds without offsets or gaps, and where the gaps were.</summary>
internal sealed class RecentSignal(ChannelSet fitted)
{
    /// <summary>The frames between the points of a <see cref="Cut"/>, which are 10 ms apart.</summary>
    public const int Step = CoarseTrace.FramesPerSample;

    public const int Capacity = 4096;

    // Past any converter's range, and small enough that no sum of squares overflows.
    private const float LargestMicrovolts = 2e6f;

    private readonly GapBridge _bridge = new(SampleClock.RateHz);
    private readonly FrameHistory _frames = new(Capacity);
    private readonly ChannelSet[] _missing = new ChannelSet[Capacity];
    private readonly Frame[] _copy = new Frame[Capacity];

    // From here on, no fitted channel lacks a frame.
    private long _wholeFrom;

    public ChannelSet Fitted => fitted;

    public long Count => _frames.Count;

    public void Push(ReadOnlySpan<Frame> frames, ChannelSet spoiled)
    {
        var (absent, largest) = (spoiled | (ChannelSet.All - fitted), Vector256.Create(LargestMicrovolts));
        if (frames.Length <= Capacity && spoiled.IsEmpty && AreTame(frames))
        {
            var bridged = _copy.AsSpan(0, frames.Length);
            _bridge.Process(frames, bridged);
            for (var at = Count; at < Count + frames.Length; at++)
            {
                _missing[at & (Capacity - 1)] = absent;
            }

            _frames.Add(bridged);
            return;
        }

        _wholeFrom = Count + frames.Length;
        foreach (var frame in frames)
        {
            var wild = ChannelSet.All - Lanes.Where(Vector256.LessThan(Vector256.Abs(frame.Microvolts), largest));
            _missing[Count % Capacity] = absent | wild;
            _frames.Add(_bridge.Process(frame.With(spoiled | wild, Frame.Missing)));
        }
    }

    /// <summary>A copy that is valid until the next call. Beyond what is held, the nearest frame is repeated.</summary>
    public Span<Frame> Frames(long start, int count)
    {
        var copy = _copy.AsSpan(0, count);
        if (start >= _frames.First && start + count <= Count)
        {
            _frames.CopyTo(start, copy);
            return copy;
        }

        for (var i = 0; i < count; i++)
        {
            copy[i] = _frames[start + i];
        }

        return copy;
    }

    /// <summary>Points from a frame on, without mains, and without pacing spikes if asked.</summary>
    public void Cut(long start, Span<Eight> points, bool withoutSpikes = false)
    {
        // Wearing peaks and then pits down removes what is no wider than 8 ms, and shifts the rest by as many frames.
        const int Passes = 16;
        var taps = CoarseTrace.Taps;
        var spare = withoutSpikes ? Passes : 0;
        var frames = MemoryMarshal.Cast<Frame, Eight>(
            Frames(start - ((taps.Length + spare) / 2), (points.Length * Step) + taps.Length + spare));
        for (var pass = 0; pass < spare; pass++)
        {
            var raises = pass is >= Passes / 4 and < 3 * Passes / 4;
            for (var i = 0; i < frames.Length - 1; i++)
            {
                frames[i] = raises
                    ? Vector256.MaxNative(frames[i], frames[i + 1])
                    : Vector256.MinNative(frames[i], frames[i + 1]);
            }
        }

        Decimator.Run(taps, frames, Step, points);
    }

    /// <summary>The channels that lack more than so many of these frames.</summary>
    public ChannelSet Lacking(long start, long end, int mostFrames)
    {
        var count = Eight.Zero;
        for (var at = Math.Max(start, _frames.First); at < Math.Min(end, _wholeFrom); at++)
        {
            if (!(_missing[at % Capacity] & fitted).IsEmpty)
            {
                count += Lanes.Only(Eight.One, _missing[at % Capacity]);
            }
        }

        return Lanes.Above(count, mostFrames) | (ChannelSet.All - fitted);
    }

    private static bool AreTame(ReadOnlySpan<Frame> frames)
    {
        var (tame, largest) = (Eight.AllBitsSet, Vector256.Create(LargestMicrovolts));
        foreach (var frame in frames)
        {
            tame &= Vector256.LessThan(Vector256.Abs(frame.Microvolts), largest);
        }

        return Lanes.Where(tame) == ChannelSet.All;
    }
}
