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
    private readonly float[] _lows;
    private readonly float[] _highs;

    // In rising order.
    private readonly double[] _spans = new double[MostSpans];
    private int _spanCount;
    private int _inSpan;
    private long _position;

    private CheckedRecording(IRecording inner, EcgFile file)
    {
        (_inner, _file) = (inner, file);
        (_lows, _highs) = (new float[inner.ChannelNames.Count], new float[inner.ChannelNames.Count]);
        TakeSpan();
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
        var (spanInstants, last) = (SpanSeconds * RateHz, Length - 1 - _position);
        for (var i = 0; i < count && _spanCount < MostSpans; i++)
        {
            for (var channel = 0; channel < _lows.Length; channel++)
            {
                // A missing sample is neither less nor more.
                var sample = microvolts[(i * _lows.Length) + channel];
                _lows[channel] = sample < _lows[channel] ? sample : _lows[channel];
                _highs[channel] = sample > _highs[channel] ? sample : _highs[channel];
            }

            if (++_inSpan >= spanInstants || i == last)
            {
                EndSpan(isLast: i == last);
            }
        }

        _position += count;
        return count;
    }

    public void Dispose() => _inner.Dispose();

    /// <summary>The largest channel's span since the last call.</summary>
    private double TakeSpan()
    {
        var size = 0.0;
        for (var channel = 0; channel < _lows.Length; channel++)
        {
            size = Math.Max(size, (double)_highs[channel] - _lows[channel]);
            (_lows[channel], _highs[channel]) = (float.MaxValue, float.MinValue);
        }

        _inSpan = 0;
        return size;
    }

    private void EndSpan(bool isLast)
    {
        // A flat or missing stretch says nothing of the unit.
        if (TakeSpan() is > 0 and var size)
        {
            var at = _spanCount++;
            for (; at > 0 && _spans[at - 1] > size; at--)
            {
                _spans[at] = _spans[at - 1];
            }

            _spans[at] = size;
        }

        if ((isLast || _spanCount == MostSpans) && _spanCount > 0
            && _spans[_spanCount / 2] is (< SmallestMicrovolts or > LargestMicrovolts) and var usual)
        {
            var millivolts = (usual / 1000).ToString(usual > 1000 ? "0" : "0.#########", CultureInfo.InvariantCulture);
            _file.Warn($"its waves span {millivolts} mV, which no heart makes. {Units.Advice}");
        }
    }
}
