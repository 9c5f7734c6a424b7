using System.Text;
using EdgeEcg.Formats.Reading;

namespace EdgeEcg.Formats.Edf;

/// <summary>Streams the ECG channels of an EDF, EDF+ or BDF file that share a rate. Its gaps read as missing.</summary>
internal sealed class EdfRecording : IChannelGroup
{
    private const int LongestOnsetBytes = 40;

    // Keeps every sample finite.
    private const double LargestFigure = 1e12;

    private readonly EcgFile _file;
    private readonly EdfHeader _header;
    private readonly FileStream _stream;
    private readonly (int Offset, double Gain, double Zero, int? Missing)[] _signals;
    private readonly EdfSignal? _clock;
    private readonly double _firstOnsetS;
    private readonly byte[] _bytes;
    private readonly float[] _decoded;
    private ReadOnlyMemory<float> _unread;
    private long _record;
    private long _instants;
    private long _gapValues;

    private EdfRecording(EcgFile file, EdfHeader header, EcgChannel[] channels)
    {
        var samples = header.Signals[channels[0].Index].Samples;
        (_file, _header, Channels, RateHz) = (file, header, channels, samples / header.RecordSeconds);
        _signals = Array.ConvertAll(channels, ScaleOf);
        (_bytes, _decoded) = (new byte[samples * header.SampleBytes], new float[samples * channels.Length]);
        _clock = !header.IsDiscontinuous ? null : header.Signals.FirstOrDefault(signal => signal.IsAnnotations)
            ?? throw file.Fault("it is discontinuous, but has no annotations that give its times.");
        _stream = EcgFile.OpenRead(file.Path);
        try
        {
            _firstOnsetS = OnsetS(0);
            file.LimitGaps(OnsetS(header.Records - 1) - _firstOnsetS - ((header.Records - 1) * header.RecordSeconds));
            Length = Math.Max(InstantOf(header.Records - 1), (header.Records - 1) * samples) + samples - Padding();
        }
        catch
        {
            _stream.Dispose();
            throw;
        }
    }

    public static FileFormat Format { get; } = new("EDF", file => EdfHeader.Begins(file.Start), Open)
    {
        Extensions = [".edf", ".bdf"],
    };

    public double RateHz { get; }

    public long Length { get; }

    public IReadOnlyList<EcgChannel> Channels { get; }

    public void Fill(Span<float> microvolts)
    {
        while (!microvolts.IsEmpty && (!_unread.IsEmpty || NextRecord()))
        {
            var gap = (int)Math.Min(microvolts.Length, _gapValues);
            var count = Math.Min(microvolts.Length - gap, _unread.Length);
            microvolts[..gap].Fill(float.NaN);
            _unread.Span[..count].CopyTo(microvolts[gap..]);
            microvolts = microvolts[(gap + count)..];
            (_unread, _gapValues) = (_unread[count..], _gapValues - gap);
        }

        microvolts.Fill(float.NaN);
    }

    public void Dispose() => _stream.Dispose();

    private static MergedRecording Open(EcgFile file)
    {
        var header = EdfHeader.Begins(file.Start)
            ? new EdfHeader(file)
            : throw file.Fault("it does not begin as EDF or BDF does.");
        var places = Enumerable.Range(0, header.Signals.Count).Where(i => !header.Signals[i].IsAnnotations).ToList();
        if (places.Count == 0 || header.RecordSeconds <= 0)
        {
            throw file.Fault("it holds annotations only, and no samples.");
        }

        var described =
            places.ConvertAll(i => new FileChannel(header.Signals[i].Label, header.Signals[i].Unit, RateOf(i)));
        var channels = EcgChannels.Choose(file, described, keepsUnknown: false)
            .ConvertAll(channel => channel with { Index = places[channel.Index] });
        return channels.Count == 0 ? throw EcgChannels.NoneFound(file, described) : new MergedRecording(
            MergedRecording.Grouped(
                channels, one => RateOf(one.Index), _ => "", group => new EdfRecording(file, header, group)))
        {
            Patient = header.Patient,
            Start = header.Start,
        };

        double RateOf(int signal) => header.Signals[signal].Samples / header.RecordSeconds;
    }

    /// <summary>
    /// The format has no missing sample. The lowest value that it can store, if under the range, is taken for one.
    /// </summary>
    private (int, double, double, int?) ScaleOf(EcgChannel channel)
    {
        var signal = _header.Signals[channel.Index];
        var ends =
            Array.ConvertAll(signal.Scale, text => _header.Number(text, $"an end of the range of '{signal.Label}'"));
        var gain = (ends[1] - ends[0]) / (ends[3] - ends[2]);
        var lowest = -1 << ((8 * _header.SampleBytes) - 1);
        int? missing = lowest < ends[2] ? lowest : null;
        return gain != 0 && ends.Append(gain).All(figure => Math.Abs(figure) <= LargestFigure)
            ? (signal.Offset, gain * channel.MicrovoltsPerUnit, ends[2] - (ends[0] / gain), missing)
            : throw _file.Fault($"the range of '{signal.Label}' is empty or vast, so its samples have no scale.");
    }

    private void Read(long record, int offset, Span<byte> bytes)
    {
        _stream.Position = _header.DataStart + (record * _header.RecordBytes) + offset;
        _stream.ReadExactly(bytes);
    }

    private double OnsetS(long record)
    {
        if (_clock is null)
        {
            return record * _header.RecordSeconds;
        }

        Span<byte> bytes = stackalloc byte[Math.Min(LongestOnsetBytes, _clock.Samples * _header.SampleBytes)];
        Read(record, _clock.Offset, bytes);
        var onset = bytes[..Math.Max(0, bytes.IndexOfAny((byte)20, (byte)21))];
        return _header.Number(Encoding.ASCII.GetString(onset), $"the time of data record {record + 1}");
    }

    private long InstantOf(long record) => (long)Math.Round((OnsetS(record) - _firstOnsetS) * RateHz);

    /// <summary>How many instants at the end only fill up the last data record.</summary>
    private int Padding()
    {
        Decode(_header.Records - 1);
        return (_decoded.Length - 1 - Array.FindLastIndex(_decoded, float.IsFinite)) / _signals.Length;
    }

    private bool NextRecord()
    {
        if (_record == _header.Records)
        {
            return false;
        }

        // Onsets are rounded, so one may seem a sample early.
        var gap = InstantOf(_record) - _instants;
        if (gap < -1 || _instants + gap > Length)
        {
            throw _file.Fault($"data record {_record + 1} is out of the order of time.");
        }

        Decode(_record++);
        (_unread, _gapValues) = (_decoded, Math.Max(0, gap) * _signals.Length);
        _instants += Math.Max(0, gap) + (_decoded.Length / _signals.Length);
        return true;
    }

    private void Decode(long record)
    {
        var size = _header.SampleBytes;
        for (var channel = 0; channel < _signals.Length; channel++)
        {
            var (offset, gain, zero, missing) = _signals[channel];
            Read(record, offset, _bytes);
            for (int at = 0, to = channel; at < _bytes.Length; at += size, to += _signals.Length)
            {
                var high = (sbyte)_bytes[at + size - 1];
                var value = _bytes[at] | (size == 2 ? high << 8 : (_bytes[at + 1] << 8) | (high << 16));
                _decoded[to] = value == missing ? float.NaN : (float)((value - zero) * gain);
            }
        }
    }
}
