using EdgeEcg.Formats.Reading;

namespace EdgeEcg.Formats.Wfdb;

/// <summary>The ECG channels of one signal file that have the same samples a frame and the same skew.</summary>
internal sealed class WfdbGroup : IChannelGroup
{
    private const int BlockSamples = 16_384;

    private readonly WfdbSignalFile _file;
    private readonly (int Offset, int Baseline, double Scale)[] _signals;
    private readonly int[]? _sums;
    private readonly int _perFrame;
    private readonly int _frameWidth;
    private readonly int[] _digital;
    private readonly float[] _decoded;
    private ReadOnlyMemory<float> _unread;
    private long _framesLeft;
    private long _skewed;

    public WfdbGroup(WfdbHeader header, string path, EcgChannel[] channels)
    {
        var first = header.Signals[channels[0].Index];
        var stored = header.Signals.Index().Where(one => one.Item.File == first.File).ToList();
        if (stored.Exists(one => one.Item.Format != first.Format))
        {
            throw new InvalidDataException($"The header gives {first.File} more than one storage format.");
        }

        (Channels, _perFrame, _frameWidth) = (channels, first.PerFrame, stored.Sum(one => one.Item.PerFrame));
        _signals = Array.ConvertAll(channels, channel => (
            stored.TakeWhile(one => one.Index != channel.Index).Sum(one => one.Item.PerFrame),
            header.Signals[channel.Index].Baseline,
            channel.MicrovoltsPerUnit / header.Signals[channel.Index].Gain));
        _sums = first.Format == WfdbSignalFile.Differences
            ? Array.ConvertAll(channels, channel => header.Signals[channel.Index].Initial)
            : null;
        var blockFrames = Math.Max(1, BlockSamples / _frameWidth);
        (_digital, _decoded) =
            (new int[blockFrames * _frameWidth], new float[blockFrames * _perFrame * channels.Length]);
        _file = new WfdbSignalFile(path, first.Format, stored[0].Item.ByteOffset);
        var held = _file.Samples / _frameWidth;
        if (header.Frames > held)
        {
            _file.Dispose();
            throw new InvalidDataException(
                $"{_file.Name} is cut off: it holds {held} of the {header.Frames} samples a channel that the header "
                + $"gives, so {(header.Frames - held) / header.FrameRateHz:0.###} s are missing.");
        }

        (RateHz, Length) = (header.FrameRateHz * _perFrame, (header.Frames ?? held) * _perFrame);
        (_framesLeft, _skewed) = (held, (long)first.Skew * _perFrame * channels.Length);
    }

    public double RateHz { get; }

    public long Length { get; }

    public IReadOnlyList<EcgChannel> Channels { get; }

    public void Fill(Span<float> microvolts)
    {
        while (!microvolts.IsEmpty && (!_unread.IsEmpty || DecodeBlock()))
        {
            var count = Math.Min(microvolts.Length, _unread.Length);
            _unread.Span[..count].CopyTo(microvolts);
            microvolts = microvolts[count..];
            _unread = _unread[count..];
        }

        microvolts.Fill(float.NaN);
    }

    public void Dispose() => _file.Dispose();

    private bool DecodeBlock()
    {
        var frames = (int)Math.Min(_digital.Length / _frameWidth, _framesLeft);
        _file.ReadExactly(_digital.AsSpan(0, frames * _frameWidth));
        _framesLeft -= frames;
        for (var channel = 0; channel < _signals.Length; channel++)
        {
            var ((offset, baseline, scale), to) = (_signals[channel], channel);
            for (var frame = offset; frame < frames * _frameWidth; frame += _frameWidth)
            {
                for (var at = frame; at < frame + _perFrame; at++, to += _signals.Length)
                {
                    var value = _sums is null ? _digital[at] : _sums[channel] += _digital[at];
                    _decoded[to] = value == WfdbSignalFile.Missing
                        ? float.NaN
                        : (float)(((double)value - baseline) * scale);
                }
            }
        }

        // A skewed signal's first samples come before the record's start.
        var count = frames * _perFrame * _signals.Length;
        var skipped = (int)Math.Min(_skewed, count);
        (_unread, _skewed) = (_decoded.AsMemory(skipped..count), _skewed - skipped);
        return frames > 0;
    }
}
