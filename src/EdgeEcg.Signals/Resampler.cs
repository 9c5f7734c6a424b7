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
    private readonly AlignedFrames _block = new(BlockFrames);

    // Each channel's inputs, one channel after the other.
    private readonly float[] _samples;
    private readonly ChannelSet[] _missing;
    private readonly Frame[] _lastRun = new Frame[Run];
    private int _lastRunCount;
    private int _lastRunRead;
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Read(Span<Frame> frames)
    {
        var count = 0;
        while (count < frames.Length && (_lastRunRead < _lastRunCount || _outputs < _length))
        {
            if (_lastRunRead < _lastRunCount)
            {
                frames[count++] = _lastRun[_lastRunRead++];
            }
            else if (frames.Length - count < Run)
            {
                (_lastRunCount, _lastRunRead) = (Interpolate(_lastRun), 0);
            }
            else
            {
                count += Interpolate(frames[count..]);
            }
        }

        return count;
    }

    /// <summary>Works out as many whole runs as fit and have their inputs, or else reads more inputs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Interpolate(Span<Frame> frames)
    {
        var (first, count) = (_outputs, 0);
        var start = _kernels.Position(first, _firstInput);
        for (var at = start; count + Run <= frames.Length; at += _kernels.RunLength, count += Run)
        {
            if (ResamplingKernels.InputAt(at) + _kernels.Width > _inputs)
            {
                break;
            }

            frames.Slice(count, Run).Clear();
        }

        if (count == 0)
        {
            Refill();
            return 0;
        }

        var values = MemoryMarshal.Cast<Frame, float>(frames[..count]);
        foreach (var channel in Montage.Fitted)
        {
            Convolve(_samples.AsSpan(channel * _missing.Length, _inputs), start, values[channel..]);
        }

        _outputs += count;
        count = (int)Math.Min(count, _length - first);
        if (_lastGap >= _firstInput)
        {
            MarkGaps(frames[..count], first);
        }

        return count;
    }

    /// <param name="channel">Whole runs of frames, from the channel's place in the first one.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Convolve(ReadOnlySpan<float> samples, long position, Span<float> channel)
    {
        const int Step = Frame.Channels;
        var kernels = _kernels;
        for (var at = 0; at < channel.Length; at += Run * Step, position += kernels.RunLength)
        {
            var kernel = kernels.At(position);
            var sums = FirFilter.Dot(samples.Slice(ResamplingKernels.InputAt(position), kernel.Length), kernel);
            var (early, late) = (sums.Microvolts.GetLower(), sums.Microvolts.GetUpper());
            var run = channel.Slice(at, ((Run - 1) * Step) + 1);
            run[0] = early[0];
            run[Step] = early[1];
            run[2 * Step] = early[2];
            run[3 * Step] = early[3];
            run[4 * Step] = late[0];
            run[5 * Step] = late[1];
            run[6 * Step] = late[2];
            run[7 * Step] = late[3];
        }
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
        var read = _lastInput == long.MaxValue ? _source.Read(_block.Frames) : 0;
        if (read == 0 && _lastInput == long.MaxValue)
        {
            _lastInput = _firstInput + _inputs - 1;
            _length = _kernels.OutputsOf(_lastInput + 1);
        }

        (_firstInput, _inputs) = (_firstInput + dropped, kept + (read > 0 ? read : BlockFrames));
        _missing.AsSpan(dropped, kept).CopyTo(_missing);
        _missing.AsSpan(kept).Clear();
        var values = MemoryMarshal.Cast<Frame, float>(_block.Frames[..read]);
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
