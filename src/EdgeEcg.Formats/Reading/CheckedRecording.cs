using System.Globalization;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Reading;

/// <summary>Holds a recording of any format to the limits, and warns of amplitudes that no heart makes.</summary>
internal sealed class CheckedRecording : IRecording
{
    // Peak to peak in 2 s, in the largest lead: low voltage is under 0.5 mV, and the tallest QRS near 10.
    private const double SmallestMicrovolts = 30;
    private const double LargestMicrovolts = 20_000;
    private const int SpanSeconds = 2;
    private const int MostSpans = 15;

    private readonly IRecording _inner;
    private readonly EcgFile _file;
    private readonly (float Low, float High)[] _ranges;
    private readonly List<double> _spans = [];
    private int _inSpan;
    private long _position;

    private CheckedRecording(IRecording inner, EcgFile file)
    {
        (_inner, _file, _ranges) = (inner, file, new (float, float)[inner.ChannelNames.Count]);
        Array.Fill(_ranges, (float.MaxValue, float.MinValue));
    }

    public double RateHz => _inner.RateHz;

    public long Length => _inner.Length;

    public IReadOnlyList<string> ChannelNames => _inner.ChannelNames;

    public Patient Patient => _inner.Patient;

    public DateTime? Start => _inner.Start;

    public IReadOnlyList<string> Warnings => _file.Warnings;

    public static IRecording Of(IRecording recording, EcgFile file)
    {
        try
        {
            file.LimitRate(recording.RateHz);
            file.LimitChannels(recording.ChannelNames.Count);
            file.LimitLength(recording.Length / recording.RateHz);
        }
        catch (InvalidDataException)
        {
            recording.Dispose();
            throw;
        }

        if (Math.Abs((file.Options.RateHz / recording.RateHz) - 1 ?? 0) > 0.01)
        {
            file.Warn($"it gives its own rate, {recording.RateHz:0.###} Hz, so --rate was not used.");
        }

        return new CheckedRecording(recording, file);
    }

    public int Read(Span<float> microvolts)
    {
        var count = _inner.Read(microvolts);
        for (var i = 0; i < count && _spans.Count < MostSpans; i++)
        {
            Watch(microvolts.Slice(i * _ranges.Length, _ranges.Length), isLast: _position + i + 1 == Length);
        }

        _position += count;
        return count;
    }

    public void Dispose() => _inner.Dispose();

    private void Watch(ReadOnlySpan<float> instant, bool isLast)
    {
        for (var channel = 0; channel < instant.Length; channel++)
        {
            ref var range = ref _ranges[channel];
            range = (float.MinNumber(range.Low, instant[channel]), float.MaxNumber(range.High, instant[channel]));
        }

        if (++_inSpan < SpanSeconds * RateHz && !isLast)
        {
            return;
        }

        // A flat or missing stretch says nothing of the unit.
        if (_ranges.Max(range => (double)range.High - range.Low) is > 0 and var size)
        {
            _spans.Add(size);
        }

        _inSpan = 0;
        Array.Fill(_ranges, (float.MaxValue, float.MinValue));
        if ((isLast || _spans.Count == MostSpans) && _spans.Count > 0
            && _spans.Order()
                .ElementAt(_spans.Count / 2) is (< SmallestMicrovolts or > LargestMicrovolts) and var usual)
        {
            var millivolts = (usual / 1000).ToString(usual > 1000 ? "0" : "0.#########", CultureInfo.InvariantCulture);
            _file.Warn($"its waves span {millivolts} mV, which no heart makes. Check its unit (--unit).");
        }
    }
}
