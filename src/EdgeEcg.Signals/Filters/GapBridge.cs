using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace EdgeEcg.Signals.Filters;

/// <summary>
/// Makes a stream safe to filter. Each channel starts at 0, whatever its electrode's offset, and is held level while
/// its samples are missing. After a long gap it goes on from that level, since the offset may have changed.
/// </summary>
/// <param name="limitMicrovolts">Outputs are clipped here, which keeps the squares of a broken input finite.</param>
internal sealed class GapBridge(double rateHz, float limitMicrovolts = float.MaxValue)
{
    // Over a shorter gap the step is more likely part of a wave, and removing it would shift the baseline.
    private const double LongGapS = 0.2;

    private readonly int _longGapFrames = (int)(LongGapS * rateHz);
    private readonly int[] _gapFrames = new int[Frame.Channels];
    private ChannelSet _absent = ChannelSet.All;
    private ChannelSet _adrift = ChannelSet.All;
    private Frame _offset;
    private Frame _last;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Frame Process(Frame frame)
    {
        var missing = frame.MissingChannels;
        if (!(missing | _absent).IsEmpty)
        {
            TrackGaps(frame, missing);
        }

        _last = new Frame(frame.Microvolts - _offset.Microvolts).With(missing, _last);
        var limit = Vector256.Create(limitMicrovolts);
        return new Frame(Vector256.ClampNative(_last.Microvolts, -limit, limit));
    }

    /// <summary>Bridges a block into another span, and tells whether every sample of it was there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Process(ReadOnlySpan<Frame> frames, Span<Frame> bridged)
    {
        bridged = bridged[..frames.Length];
        if (_absent.IsEmpty && !frames.IsEmpty)
        {
            // The last frame by itself, and all pairs.
            var offset = _offset.Microvolts;
            bridged[^1] = new Frame(frames[^1].Microvolts - offset);
            var largest = Size(bridged[^1].Microvolts);
            var pairs = MemoryMarshal.Cast<Frame, InlineArray2<Vector256<float>>>(frames);
            var levels = MemoryMarshal.Cast<Frame, InlineArray2<Vector256<float>>>(bridged)[..pairs.Length];
            for (var i = 0; i < pairs.Length; i++)
            {
                ref readonly var pair = ref pairs[i];
                ref var level = ref levels[i];
                var (first, second) = (pair[0] - offset, pair[1] - offset);
                level[0] = first;
                level[1] = second;
                largest = Vector256.Max(largest, Vector256.Max(Size(first), Size(second)));
            }

            if (Vector256.LessThanOrEqualAll(largest, Vector256.Create(limitMicrovolts).AsInt32()))
            {
                _last = bridged[^1];
                return true;
            }
        }

        return ProcessEach(frames, bridged);
    }

    // As bits, sizes keep their order, and NaN is larger than any.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Size(Vector256<float> microvolts) => Vector256.Abs(microvolts).AsInt32();

    private bool ProcessEach(ReadOnlySpan<Frame> frames, Span<Frame> bridged)
    {
        var missing = ChannelSet.None;
        for (var i = 0; i < frames.Length; i++)
        {
            bridged[i] = Process(frames[i]);
            missing |= _absent;
        }

        return missing.IsEmpty;
    }

    private void TrackGaps(Frame frame, ChannelSet missing)
    {
        _offset = _offset.With(_adrift - missing, new Frame(frame.Microvolts - _last.Microvolts));
        _adrift &= missing;
        foreach (var channel in missing - _adrift)
        {
            _gapFrames[channel] = _absent.Contains(channel) ? _gapFrames[channel] + 1 : 1;
            _adrift |= _gapFrames[channel] >= _longGapFrames ? ChannelSet.Of(channel) : ChannelSet.None;
        }

        _absent = missing;
    }
}
