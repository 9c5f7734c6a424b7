using System.Runtime.InteropServices;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Reading;

/// <summary>Some of a recording's channels, which are stored together at one rate.</summary>
internal interface IChannelGroup : IDisposable
{
    double RateHz { get; }

    long Length { get; }

    IReadOnlyList<EcgChannel> Channels { get; }

    /// <summary>Fills the span with whole instants, in µV. Past the end they are NaN.</summary>
    void Fill(Span<float> microvolts);
}

/// <summary>Groups of channels as one recording, in the file's order and at the highest of their rates.</summary>
internal sealed class MergedRecording : IRecording
{
    private const int BlockInstants = 1024;

    private readonly IReadOnlyList<IChannelGroup> _groups;
    private readonly int[][] _columns;
    private readonly float[] _block;
    private long _position;

    /// <param name="groups">One that is slower than another has at most eight channels.</param>
    public MergedRecording(IReadOnlyList<IChannelGroup> groups)
    {
        foreach (var group in groups)
        {
            if (group.RateHz > RateHz || (group.RateHz == RateHz && group.Length > Length))
            {
                (RateHz, Length) = (group.RateHz, group.Length);
            }
        }

        _groups = [.. groups.Select(group => group.RateHz == RateHz ? group : new Upsampled(group, RateHz))];
        var order = groups.SelectMany(group => group.Channels).OrderBy(channel => channel.Index).ToList();
        ChannelNames = order.ConvertAll(channel => channel.Name);
        _columns = groups.Count > 1
            ? [.. groups.Select(group => group.Channels.Select(channel => order.IndexOf(channel)).ToArray())]
            : [];
        _block = new float[groups.Count > 1 ? BlockInstants * order.Count : 0];
    }

    public double RateHz { get; }

    public long Length { get; }

    public IReadOnlyList<string> ChannelNames { get; }

    public Patient Patient { get; init; }

    public DateTime? Start { get; init; }

    /// <summary>Opens a group for each set of channels with the same key, and closes them all if one fails.</summary>
    public static List<IChannelGroup> Grouped(
        IEnumerable<EcgChannel> channels,
        Func<EcgChannel, double> rateHz,
        Func<EcgChannel, string> key,
        Func<EcgChannel[], IChannelGroup> open)
    {
        var (groups, fastest) = (new List<IChannelGroup>(), 0.0);
        foreach (var channel in channels)
        {
            fastest = Math.Max(fastest, rateHz(channel));
        }

        try
        {
            groups.AddRange(channels.GroupBy(channel => $"{rateHz(channel)} {key(channel)}")
                .SelectMany(same => same.Chunk(rateHz(same.First()) == fastest ? int.MaxValue : Frame.Channels))
                .Select(open));
            return groups;
        }
        catch
        {
            groups.ForEach(group => group.Dispose());
            throw;
        }
    }

    public int Read(Span<float> microvolts)
    {
        var width = ChannelNames.Count;
        var count = (int)Math.Min(Math.Min(microvolts.Length / width, BlockInstants), Length - _position);
        _position += count;
        if (_groups is [var only])
        {
            only.Fill(microvolts[..(count * width)]);
            return count;
        }

        foreach (var (group, columns) in _groups.Zip(_columns))
        {
            group.Fill(_block.AsSpan(0, count * columns.Length));
            for (var i = 0; i < count * columns.Length; i++)
            {
                microvolts[(i / columns.Length * width) + columns[i % columns.Length]] = _block[i];
            }
        }

        return count;
    }

    public void Dispose()
    {
        foreach (var group in _groups)
        {
            group.Dispose();
        }
    }

    private sealed class Upsampled(IChannelGroup slow, double rateHz) : IChannelGroup
    {
        private readonly IFrameSource _frames = new AsFrames(slow).AtRate(rateHz);
        private readonly Frame[] _block = new Frame[BlockInstants];

        public double RateHz => rateHz;

        public long Length => (long)(slow.Length * rateHz / slow.RateHz);

        public IReadOnlyList<EcgChannel> Channels => slow.Channels;

        public void Fill(Span<float> microvolts)
        {
            var width = Channels.Count;
            while (!microvolts.IsEmpty
                && _frames.Read(_block.AsSpan(0, microvolts.Length / width)) is > 0 and var count)
            {
                for (var i = 0; i < count * width; i++)
                {
                    microvolts[i] = _block[i / width][i % width];
                }

                microvolts = microvolts[(count * width)..];
            }

            microvolts.Fill(float.NaN);
        }

        public void Dispose() => slow.Dispose();
    }

    private sealed class AsFrames(IChannelGroup group) : IFrameSource
    {
        private readonly float[] _block = new float[BlockInstants * group.Channels.Count];
        private long _position;

        public Montage Montage => Montage.TwelveLead;

        public double RateHz => group.RateHz;

        public int Read(Span<Frame> frames)
        {
            var width = group.Channels.Count;
            var count = (int)Math.Min(Math.Min(frames.Length, BlockInstants), group.Length - _position);
            group.Fill(_block.AsSpan(0, count * width));
            frames[..count].Clear();
            for (var i = 0; i < count; i++)
            {
                _block.AsSpan(i * width, width).CopyTo(MemoryMarshal.Cast<Frame, float>(frames[i..]));
            }

            _position += count;
            return count;
        }
    }
}
