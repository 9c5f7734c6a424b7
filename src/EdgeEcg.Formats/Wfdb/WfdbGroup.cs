using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Formats.Reading;

namespace EdgeEcg.Formats.Wfdb;

/// <summary>The ECG channels of one signal file that have the same samples a frame and the same skew.</summary>
internal sealed class WfdbGroup : IChannelGroup
{
    private const int BlockSamples = 4096;

    // A sample of up to 24 bits less such a baseline fits the 32 bits of a vector's lane.
    private const int LargestVectorBaseline = 1 << 30;
    private const int WidestFormat = 32;

    private readonly WfdbSignalFile _file;
    private readonly int[] _offsets;
    private readonly int[]? _sums;
    private readonly int _perFrame;
    private readonly int _frameWidth;

    // Each channel's, and then some more in turn, so that a vector can be loaded at any channel.
    private readonly int[] _baselines;
    private readonly float[] _scales;
    private readonly bool _isVectorized;

    // Both are empty when the file holds just these channels, instant by instant, and nothing need be picked out.
    private readonly int[] _stored = [];
    private readonly int[] _picked = [];
    private int _pickedCount;
    private int _taken;
    private long _samplesLeft;
    private long _skewed;

    public WfdbGroup(WfdbHeader header, string path, EcgChannel[] channels)
    {
        var first = header.Signals[channels[0].Index];
        if (header.Signals.Any(one => one.File == first.File && one.Format != first.Format))
        {
            throw new InvalidDataException($"The header gives {first.File} more than one storage format.");
        }

        _frameWidth = header.SamplesBefore(header.Signals.Count, first.File);
        (Channels, _perFrame, _isVectorized) = (channels, first.PerFrame, first.Format != WidestFormat);
        _offsets = Array.ConvertAll(channels, channel => header.SamplesBefore(channel.Index, first.File));
        _baselines = new int[channels.Length + Vector256<int>.Count];
        _scales = new float[_baselines.Length];
        for (var i = 0; i < _scales.Length; i++)
        {
            var channel = channels[i % channels.Length];
            _baselines[i] = header.Signals[channel.Index].Baseline;
            _scales[i] = (float)(channel.MicrovoltsPerUnit / header.Signals[channel.Index].Gain);
            _isVectorized &= Math.Abs((long)_baselines[i]) <= LargestVectorBaseline;
        }

        if (first.Format == WfdbSignalFile.Differences)
        {
            _sums = Array.ConvertAll(channels, channel => header.Signals[channel.Index].Initial);
            _isVectorized = false;
        }

        if (_frameWidth != channels.Length || _sums is not null)
        {
            var blockFrames = Math.Max(1, BlockSamples / _frameWidth);
            _stored = new int[blockFrames * _frameWidth];
            _picked = new int[blockFrames * _perFrame * channels.Length];
        }

        _file = new WfdbSignalFile(path, first.Format, header.Signals.First(one => one.File == first.File).ByteOffset);
        var held = _file.Samples / _frameWidth;
        if (header.Frames > held)
        {
            _file.Dispose();
            throw new InvalidDataException(
                $"{_file.Name} is cut off: it holds {held} of the {header.Frames} samples a channel that the header "
                + $"gives, so {(header.Frames - held) / header.FrameRateHz:0.###} s are missing.");
        }

        // The packed formats fill their last group up with as many as two samples.
        var padding = first.Format is 212 or 310 or 311 ? 2 : 0;
        (HeldFrames, EndsWithinFrame) = (held, _file.Samples % _frameWidth > padding);
        (RateHz, Length) = (header.FrameRateHz * _perFrame, (header.Frames ?? held) * _perFrame);
        (_samplesLeft, _skewed) = (held * _frameWidth, (long)first.Skew * _perFrame * channels.Length);
    }

    public double RateHz { get; }

    public long Length { get; }

    public long HeldFrames { get; }

    public bool EndsWithinFrame { get; }

    public IReadOnlyList<EcgChannel> Channels { get; }

    public void Fill(Span<float> microvolts)
    {
        // A skewed signal's first samples come before the record's start.
        while (_skewed > 0 && Next((int)Math.Min(_skewed, BlockSamples)).Length is > 0 and var skipped)
        {
            _skewed -= skipped;
        }

        var filled = 0;
        while (filled < microvolts.Length && Next(microvolts.Length - filled) is { IsEmpty: false } digital)
        {
            Scale(digital, filled % _offsets.Length, microvolts[filled..]);
            filled += digital.Length;
        }

        for (; filled < microvolts.Length; filled++)
        {
            microvolts[filled] = float.NaN;
        }
    }

    public void Dispose() => _file.Dispose();

    /// <summary>At most so many of the channels' next samples, instant by instant. None at the end.</summary>
    private ReadOnlySpan<int> Next(int most)
    {
        if (_stored.Length == 0)
        {
            var read = _samplesLeft > 0 ? _file.Read((int)Math.Min(most, _samplesLeft)) : [];
            _samplesLeft -= read.Length;
            return read;
        }

        if (_taken == _pickedCount)
        {
            PickBlock();
        }

        var picked = _picked.AsSpan(_taken, Math.Min(most, _pickedCount - _taken));
        _taken += picked.Length;
        return picked;
    }

    private void PickBlock()
    {
        var stored = _stored.AsSpan(0, (int)Math.Min(_stored.Length, _samplesLeft));
        _file.ReadExactly(stored);
        _samplesLeft -= stored.Length;
        (_pickedCount, _taken) = (stored.Length / _frameWidth * _perFrame * _offsets.Length, 0);
        for (var channel = 0; channel < _offsets.Length; channel++)
        {
            for (int frame = _offsets[channel], to = channel; frame < stored.Length; frame += _frameWidth)
            {
                for (var at = frame; at < frame + _perFrame; at++, to += _offsets.Length)
                {
                    _picked[to] = _sums is null ? stored[at] : _sums[channel] += stored[at];
                }
            }
        }
    }

    /// <param name="channel">The channel of the first sample.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scale(ReadOnlySpan<int> digital, int channel, Span<float> microvolts)
    {
        var eights = MemoryMarshal.Cast<int, Vector256<int>>(_isVectorized ? digital : []);
        var scaled = MemoryMarshal.Cast<float, Vector256<float>>(microvolts)[..eights.Length];
        var (channels, turn) = (_offsets.Length, Vector256<int>.Count % _offsets.Length);
        ref readonly var baselines = ref _baselines[0];
        ref readonly var scales = ref _scales[0];
        for (var i = 0; i < scaled.Length; i++)
        {
            var missing = Vector256.Equals(eights[i], Vector256.Create(WfdbSignalFile.Missing)).AsSingle();
            var values = Vector256.ConvertToSingle(eights[i] - Vector256.LoadUnsafe(in baselines, (nuint)channel))
                * Vector256.LoadUnsafe(in scales, (nuint)channel);
            scaled[i] = Vector256.ConditionalSelect(missing, Vector256.Create(float.NaN), values);
            channel += channel + turn < channels ? turn : turn - channels;
        }

        for (var i = eights.Length * Vector256<int>.Count; i < digital.Length; i++)
        {
            microvolts[i] = digital[i] == WfdbSignalFile.Missing
                ? float.NaN
                : ((long)digital[i] - _baselines[channel]) * _scales[channel];
            channel = channel + 1 < channels ? channel + 1 : 0;
        }
    }
}
