using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Signals.Filters;

namespace EdgeEcg.Signals;

/// <summary>
/// Changes a source's rate with a windowed sinc, without delay. An output is missing when its nearest input is, and
/// the signal is held level beyond its ends and across missing samples. A vector holds a run of eight outputs of one
/// channel, so a channel that is not fitted costs nothing.
/// </summary>
internal sealed class Resampler : IFrameSource
{
    private const int Run = ResamplingKernels.Run;
    private const int BlockFrames = 256;

    private readonly IFrameSource _source;
    private readonly ResamplingKernels _kernels;
    private readonly Frame[] _block = new Frame[BlockFrames];

    // Each channel's inputs, one channel after the other.
    private readonly float[] _samples;
    private readonly ChannelSet[] _missing;
    private readonly Frame[] _lastRun = new Frame[Run];
    private ReadOnlyMemory<Frame> _unread;
    private ChannelSet _started;
    private long _firstInput;
    private int _inputs;
    private long _lastGap = long.MinValue;
    private long _lastInput = long.MaxValue;
    private long _outputs;
    private long _length = long.MaxValue;

    public Resampler(IFrameSource source, double rateHz)
    {
        (_source, Montage, RateHz) = (source, source.Montage, rateHz);
        _kernels = ResamplingKernels.For(source.RateHz / rateHz);
        _missing = new ChannelSet[_kernels.Width + BlockFrames];
        _samples = new float[Frame.Channels * _missing.Length];
        (_firstInput, _inputs) = (-_kernels.Reach, _kernels.Reach);
    }

    public Montage Montage { get; }

    public double RateHz { get; }

    public int Read(Span<Frame> frames)
    {
        var rest = frames;
        while (!rest.IsEmpty && (!_unread.IsEmpty || _outputs < _length))
        {
            if (!_unread.IsEmpty)
            {
                var count = Math.Min(rest.Length, _unread.Length);
                _unread.Span[..count].CopyTo(rest);
                _unread = _unread[count..];
                rest = rest[count..];
            }
            else if (rest.Length < Run)
            {
                _unread = _lastRun.AsMemory(0, Interpolate(_lastRun));
            }
            else
            {
                rest = rest[Interpolate(rest)..];
            }
        }

        return frames.Length - rest.Length;
    }

    /// <summary>Works out as many whole runs as fit and have their inputs, or else reads more inputs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Interpolate(Span<Frame> frames)
    {
        var (first, count) = (_outputs, 0);
        for (; count + Run <= frames.Length; count += Run)
        {
            var kernel = _kernels.At(first + count, out var firstInput);
            var at = (int)(firstInput - _firstInput);
            if (at + kernel.Length > _inputs)
            {
                break;
            }

            var run = frames.Slice(count, Run);
            run.Clear();
            var values = MemoryMarshal.Cast<Frame, float>(run);
            foreach (var channel in Montage.Fitted)
            {
                var sums = FirFilter.Dot(_samples.AsSpan((channel * _missing.Length) + at, kernel.Length), kernel);
                Scatter(sums.Microvolts, values.Slice(channel, ((Run - 1) * Frame.Channels) + 1));
            }
        }

        if (count == 0)
        {
            Refill();
            return 0;
        }

        _outputs += count;
        count = (int)Math.Min(count, _length - first);
        if (_lastGap >= _firstInput)
        {
            MarkGaps(frames[..count], first);
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Scatter(Vector256<float> run, Span<float> channel)
    {
        const int Step = Frame.Channels;
        var (early, late) = (run.GetLower(), run.GetUpper());
        (channel[7 * Step], channel[6 * Step], channel[5 * Step], channel[4 * Step]) =
            (late[3], late[2], late[1], late[0]);
        (channel[3 * Step], channel[2 * Step], channel[Step], channel[0]) = (early[3], early[2], early[1], early[0]);
    }

    private void MarkGaps(Span<Frame> frames, long output)
    {
        foreach (ref var frame in frames)
        {
            var nearest = Math.Min(_kernels.Nearest(output++), _lastInput);
            frame = frame.With(_missing[nearest - _firstInput], Frame.Missing);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Refill()
    {
        var dropped = Math.Max(0, _inputs - _kernels.Width);
        var kept = _inputs - dropped;
        var read = _lastInput == long.MaxValue ? _source.Read(_block) : 0;
        if (read == 0 && _lastInput == long.MaxValue)
        {
            _lastInput = _firstInput + _inputs - 1;
            _length = _kernels.OutputsOf(_lastInput + 1);
        }

        (_firstInput, _inputs) = (_firstInput + dropped, kept + (read > 0 ? read : BlockFrames));
        _missing.AsSpan(dropped, kept).CopyTo(_missing);
        _missing.AsSpan(kept).Clear();
        var values = MemoryMarshal.Cast<Frame, float>(_block.AsSpan(0, read));
        foreach (var channel in Montage.Fitted)
        {
            var samples = _samples.AsSpan(channel * _missing.Length, _missing.Length);
            samples.Slice(dropped, kept).CopyTo(samples);
            if (read == 0)
            {
                samples[kept..].Fill(samples[kept - 1]);
            }
            else if (!TryGather(values[channel..], samples.Slice(kept, read)) || !_started.Contains(channel))
            {
                HoldAcrossGaps(channel, samples[.._inputs], kept);
            }
        }
    }

    /// <summary>Copies one channel out of frames, and tells whether all its samples are finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryGather(ReadOnlySpan<float> channel, Span<float> samples)
    {
        const int Step = Frame.Channels;
        var (sums, i) = (Vector128<float>.Zero, 0);
        for (; i + 4 <= samples.Length; i += 4)
        {
            var from = channel.Slice(i * Step, (3 * Step) + 1);
            var four = Vector128.Create(from[0], from[Step], from[2 * Step], from[3 * Step]);
            four.CopyTo(samples.Slice(i, 4));
            sums += four;
        }

        var sum = Vector128.Sum(sums);
        for (; i < samples.Length; i++)
        {
            sum += samples[i] = channel[i * Step];
        }

        return float.IsFinite(sum);
    }

    private void HoldAcrossGaps(int channel, Span<float> samples, int first)
    {
        for (var i = first; i < samples.Length; i++)
        {
            if (!float.IsFinite(samples[i]))
            {
                samples[i] = samples[i - 1];
                _missing[i] |= ChannelSet.Of(channel);
                _lastGap = Math.Max(_lastGap, _firstInput + i);
            }
            else if (!_started.Contains(channel))
            {
                _started |= ChannelSet.Of(channel);
                for (var before = 0; before < i; before++)
                {
                    samples[before] = samples[i];
                }
            }
        }
    }
}
