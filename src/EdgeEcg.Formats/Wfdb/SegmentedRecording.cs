using EdgeEcg.Formats.Reading;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Wfdb;

/// <summary>A WFDB record in segments. What a segment lacks, and the gaps between them, read as missing.</summary>
internal sealed class SegmentedRecording : IRecording
{
    private const int BlockInstants = 1024;

    private readonly EcgFile _file;
    private readonly WfdbHeader _header;
    private readonly List<(string Name, int Repeat)> _channels = [];
    private readonly Queue<WfdbSegment> _coming;
    private readonly float[] _block;
    private IRecording? _segment;
    private int[] _columns = [];
    private long _left;

    public SegmentedRecording(EcgFile file, WfdbHeader header)
    {
        (_file, _header, Patient) = (file, header, header.Patient);
        _coming = new(header.Segments.Where(segment => segment.Frames > 0));
        var gapFrames = 0.0;

        // Each is opened once now, so that a fault is told before any work is done.
        foreach (var (segment, times) in _coming.CountBy(segment => segment))
        {
            using var part = Open(segment);
            if (part is null)
            {
                gapFrames += (double)segment.Frames * times;
                continue;
            }

            RateHz = RateHz is 0 || RateHz == part.RateHz
                ? part.RateHz
                : throw file.Fault("its segments differ in rate.");
            Patient = Patient == Patient.Unknown ? part.Patient : Patient;
            _channels.AddRange([.. Keys(part).Except(_channels)]);
        }

        file.LimitChannels(_channels.Count);
        file.LimitGaps(gapFrames / header.FrameRateHz);

        Length = _coming.Sum(InstantsIn);
        ChannelNames = _channels.ConvertAll(channel => channel.Name);
        _block = new float[BlockInstants * _channels.Count];
    }

    public double RateHz { get; }

    public long Length { get; }

    public IReadOnlyList<string> ChannelNames { get; }

    public Patient Patient { get; }

    public DateTime? Start => _header.Start;

    public int Read(Span<float> microvolts)
    {
        if (_left == 0 && _coming.TryDequeue(out var next))
        {
            _segment?.Dispose();
            (_segment, _left) = (Open(next), InstantsIn(next));
            _columns = _segment is null ? [] : [.. Keys(_segment).Select(key => _channels.IndexOf(key))];
        }

        var width = _channels.Count;
        var count = (int)Math.Min(Math.Min(microvolts.Length / width, BlockInstants), _left);
        microvolts[..(count * width)].Fill(float.NaN);
        var values = _columns.Length * (_segment?.Read(_block.AsSpan(0, count * _columns.Length)) ?? 0);
        for (var i = 0; i < values; i++)
        {
            microvolts[(i / _columns.Length * width) + _columns[i % _columns.Length]] = _block[i];
        }

        _left -= count;
        return count;
    }

    public void Dispose() => _segment?.Dispose();

    private static IEnumerable<(string, int)> Keys(IRecording part) =>
        part.ChannelNames.Select((name, i) => (name, part.ChannelNames.Take(i).Count(other => other == name)));

    private long InstantsIn(WfdbSegment segment) => (long)Math.Round(segment.Frames * RateHz / _header.FrameRateHz);

    private IRecording? Open(WfdbSegment segment)
    {
        if (segment.IsGap)
        {
            return null;
        }

        var path = WfdbRecording.Locate(_file.Path, $"{segment.Name}.hea");
        var header = File.Exists(path)
            ? WfdbHeader.Read(path, _header.FrameRateHz)
            : throw _file.Fault($"its segment {segment.Name}.hea is missing.");
        return header.Segments.Count > 0 ? throw _file.Fault($"its segment {segment.Name} has segments itself.")
            : header.FrameRateHz != _header.FrameRateHz ? throw _file.Fault("its segments differ in rate.")
            : WfdbRecording.OpenSegment(_file, header with { Frames = segment.Frames });
    }
}
