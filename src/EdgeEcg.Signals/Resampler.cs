using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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

    // Each fitted channel's inputs, and its last batch of outputs.
    private readonly float[][] _samples = new float[Frame.Channels][];
    private readonly float[][] _batch = new float[Frame.Channels][];
    private readonly ChannelSet[] _missing;
    private readonly int _batchRoom;
    private int _batchCount;
    private int _batchRead;
    private ChannelSet _started;
    private long _firstInput;
    private int _inputs;
    private long _lastGap = long.MinValue;
    private long _lastInput = long.MaxValue;
    private long _outputs;
    private long _length = long.MaxValue;

    /// <param name="blocksAhead">How many blocks of the source are read at a time.</param>
    public Resampler(IFrameSource source, double rateHz, int blocksAhead = 1)
    {
        (_source, Montage, RateHz) = (source, source.Montage, rateHz);
        _kernels = ResamplingKernels.For(source.RateHz / rateHz);
        _missing = new ChannelSet[_kernels.Width + (blocksAhead * BlockFrames)];
        _batchRoom = blocksAhead * BlockFrames * 3 / 2;
        foreach (var channel in Montage.Fitted)
        {
            (_samples[channel], _batch[channel]) = (new float[_missing.Length], new float[_batchRoom]);
        }

        (_firstInput, _inputs) = (-_kernels.Reach, _kernels.Reach);
    }

    public Montage Montage { get; }

    public double RateHz { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Read(Span<Frame> frames)
    {
        var count = 0;
        while (count < frames.Length && _outputs < _length)
        {
            if (_batchRead < _batchCount)
            {
                count += Give(frames[count..]);
            }
            else
            {
                Interpolate();
            }
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Give(Span<Frame> frames)
    {
        frames = frames[..(int)Math.Min(Math.Min(frames.Length, _batchCount - _batchRead), _length - _outputs)];
        foreach (var channel in Montage.Fitted)
        {
            OneChannel.Lay(_batch[channel].AsSpan(_batchRead), step: 1, channel, Montage.Fitted, frames);
        }

        if (Montage.Fitted.IsEmpty)
        {
            frames.Clear();
        }

        if (_lastGap >= _firstInput)
        {
            MarkGaps(frames, _outputs);
        }

        (_batchRead, _outputs) = (_batchRead + frames.Length, _outputs + frames.Length);
        return frames.Length;
    }

    /// <summary>Works out a batch of the whole runs that have their inputs, or else reads more inputs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Interpolate()
    {
        var (start, count) = (_kernels.Position(_outputs, _firstInput), 0);
        for (var at = start; count < _batchRoom; at += _kernels.RunLength, count += Run)
        {
            if (ResamplingKernels.InputAt(at) + _kernels.Width > _inputs)
            {
                break;
            }
        }

        (_batchCount, _batchRead) = (count, 0);
        if (count == 0)
        {
            Refill();
            return;
        }

        foreach (var channel in Montage.Fitted)
        {
            Convolve(_samples[channel].AsSpan(0, _inputs), start, _batch[channel].AsSpan(0, count));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Convolve(ReadOnlySpan<float> samples, long position, Span<float> outputs)
    {
        var kernels = _kernels;
        foreach (ref var run in MemoryMarshal.Cast<float, Frame>(outputs))
        {
            var kernel = kernels.At(position);
            run = FirFilter.Dot(samples.Slice(ResamplingKernels.InputAt(position), kernel.Length), kernel);
            position += kernels.RunLength;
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
        (_firstInput, _inputs) = (_firstInput + dropped, kept);
        _missing.AsSpan(dropped, kept).CopyTo(_missing);
        _missing.AsSpan(kept).Clear();
        foreach (var channel in Montage.Fitted)
        {
            _samples[channel].AsSpan(dropped, kept).CopyTo(_samples[channel]);
        }

        do
        {
            AppendBlock();
        }
        while (_lastInput == long.MaxValue && _inputs + BlockFrames <= _missing.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AppendBlock()
    {
        var read = _lastInput == long.MaxValue ? _source.Read(_block.Frames) : 0;
        if (read == 0 && _lastInput == long.MaxValue)
        {
            _lastInput = _firstInput + _inputs - 1;
            _length = _kernels.OutputsOf(_lastInput + 1);
        }

        var first = _inputs;
        _inputs += read > 0 ? read : BlockFrames;
        foreach (var channel in Montage.Fitted)
        {
            var samples = _samples[channel].AsSpan(0, _inputs);
            if (read == 0)
            {
                samples[first..].Fill(samples[first - 1]);
            }
            else if (!OneChannel.Gather(_block.Frames, step: 1, channel, samples[first..])
                || !_started.Contains(channel))
            {
                HoldAcrossGaps(channel, samples, first);
            }
        }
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
