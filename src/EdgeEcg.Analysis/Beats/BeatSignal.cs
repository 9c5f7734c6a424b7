using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Detection;
using EdgeEcg.Signals;
using EdgeEcg.Signals.Filters;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Beats;

/// <summary>
/// The last seconds of a stream as beats are compared: from 0.5 to 35 Hz, which every recorder passes and mains does
/// not, at a point each 4 ms. Point n lies at frame 2n.
/// </summary>
internal sealed class BeatSignal(ChannelSet fitted)
{
    public const int FramesPerPoint = 2;
    public const int MsPerPoint = FramesPerPoint * SampleClock.MsPerFrame;

    /// <summary>The most points or frames that can be asked for in a row.</summary>
    public const int LongestRow = 320;

    private const int HeldPoints = 2048;
    private const int HeldFrames = HeldPoints * FramesPerPoint;
    private const int BlockFrames = 256;
    private const int Reach = 18;

    // Points are worked out so many at a time, which is quicker, or as soon as they are asked for.
    private const int BatchPoints = 128;
    private const double CutoffHz = 35;
    private const float DriftKept = 1 - (2 * MathF.PI * 0.5f * MsPerPoint / 1000);

    // No electrode gives a volt. The limit keeps squares of a broken input finite.
    private const float LimitMicrovolts = 1e6f;

    private static readonly float[] Taps = FilterDesign.LinearPhaseLowPass(Reach, CutoffHz, SampleClock.RateHz);

    private readonly GapBridge _bridge = new(SampleClock.RateHz, LimitMicrovolts);
    private readonly Trace _frames = new(HeldFrames, LongestRow);
    private readonly Trace _points = new(HeldPoints, LongestRow);
    private readonly Lanes[] _padded = new Lanes[LongestRow];
    private readonly byte[] _missing = new byte[HeldFrames];
    private long _gapsEnd;
    private long _pointCount;
    private Lanes _baseline;

    public long FrameCount { get; private set; }

    private long DuePoints => ((FrameCount - Reach + 1) / FramesPerPoint) - _pointCount;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Push(ReadOnlySpan<Frame> frames)
    {
        while (!frames.IsEmpty)
        {
            var free = MemoryMarshal.Cast<Lanes, Frame>(_frames.From(FrameCount));
            var block = frames[..Math.Min(frames.Length, Math.Min(free.Length, BlockFrames))];
            var missing = _missing.AsSpan((int)FrameCount & (HeldFrames - 1), block.Length);
            missing.Clear();
            if (!_bridge.Process(block, free))
            {
                _gapsEnd = FrameCount + block.Length;
                for (var i = 0; i < block.Length; i++)
                {
                    missing[i] = block[i].MissingChannels.Bits;
                }
            }

            FrameCount += block.Length;
            frames = frames[block.Length..];
            while (DuePoints >= BatchPoints)
            {
                Smooth(BatchPoints);
            }
        }
    }

    /// <summary>Valid until the next call. Beyond what is held, the nearest point serves.</summary>
    public ReadOnlySpan<Lanes> Points(long first, int count)
    {
        // What is held, and what lies beyond it, must not depend on when the points were worked out.
        if (first + count > _pointCount || first < _pointCount + DuePoints - HeldPoints)
        {
            Smooth(DuePoints);
        }

        return Row(_points, _pointCount, first, count);
    }

    /// <summary>The same for unfiltered frames, which still hold a pacing spike.</summary>
    public ReadOnlySpan<Lanes> Frames(long first, int count) => Row(_frames, FrameCount, first, count);

    /// <summary>The fitted channels that had all but a few samples between two frames.</summary>
    public ChannelSet Present(long first, long end)
    {
        // A gap that two probes in a row fall into is too long to bridge.
        const int ProbeFrames = 5;
        if (first < FrameCount - HeldFrames)
        {
            return ChannelSet.None;
        }

        var (lost, before) = (0, 0);
        for (var at = Math.Max(0, first); at < Math.Min(end, _gapsEnd); at += ProbeFrames)
        {
            int now = _missing[at & (HeldFrames - 1)];
            (lost, before) = (lost | (now & before), now);
        }

        return fitted - new ChannelSet((byte)lost);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<Lanes> Row(Trace trace, long end, long first, int count)
    {
        var oldest = Math.Max(0, end - trace.Ring.Length);
        if (first >= oldest && first + count <= end)
        {
            return trace.Row(first, count);
        }

        for (var i = 0; i < count; i++)
        {
            _padded[i] = trace[Math.Clamp(first + i, oldest, Math.Max(0, end - 1))];
        }

        return _padded.AsSpan(0, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Smooth(long count)
    {
        for (var end = _pointCount + count; _pointCount < end;)
        {
            var points = _points.From(_pointCount);
            points = points[..(int)Math.Min(points.Length, end - _pointCount)];
            var spanned = ((points.Length - 1) * FramesPerPoint) + Taps.Length;
            var frames = _frames.Row((_pointCount * FramesPerPoint) - Reach, spanned);
            Decimator.Run(Taps, frames, FramesPerPoint, points, fitted);
            var baseline = _baseline;
            foreach (ref var point in points)
            {
                // The nanovolt keeps a flat line from decaying into subnormal numbers, which are slow.
                var level = point.Plus(1e-3f);
                point = Vector256.Round(level - baseline);
                baseline = baseline.TimesPlus(DriftKept, level * (1 - DriftKept));
            }

            (_baseline, _pointCount) = (baseline, _pointCount + points.Length);
        }
    }
}
