using EdgeEcg.Formats.Reading;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Exchange;

/// <summary>Leads of one rate, laid out in time from their stretches. Between stretches a lead is missing.</summary>
internal sealed class StretchGroup : IChannelGroup
{
    public const int MostStretches = 50_000;
    public const int BlockInstants = 1024;

    private readonly Track[] _tracks;
    private readonly double[] _block = new double[BlockInstants];
    private long _position;

    private StretchGroup(EcgChannel[] channels, Track[] tracks) => (Channels, _tracks) = (channels, tracks);

    public double RateHz => _tracks[0].RateHz;

    public long Length => _tracks.Max(track => track.End);

    public IReadOnlyList<EcgChannel> Channels { get; }

    /// <param name="stretches">Of two that cover the same time of a lead, the earlier in this list is read.</param>
    /// <param name="start">The time from which the stretches' starts count.</param>
    /// <param name="newReader">Called once for each lead, when it is first read.</param>
    public static IRecording Open(
        EcgFile file, List<Stretch> stretches, Func<IStretchReader> newReader, Patient patient, DateTime? start)
    {
        var leads = stretches.GroupBy(one => (one.Set, one.Label))
            .SelectMany(same => same.Select((one, copy) => (Stretch: one, Key: (one.Label, copy))))
            .GroupBy(pair => pair.Key, pair => pair.Stretch).ToList();
        Check(file, stretches, leads.Count);
        var described = leads.Select(lead => lead.MaxBy(one => one.Count)!)
            .Select(longest => new FileChannel(longest.Label, longest.Unit, longest.RateHz)).ToList();
        var chosen = EcgChannels.Choose(file, described, keepsUnknown: true) is { Count: > 0 } some
            ? some
            : throw EcgChannels.NoneFound(file, described);
        chosen.ForEach(channel => file.LimitRate(described[channel.Index].RateHz));

        var zero = chosen.SelectMany(channel => leads[channel.Index]).Min(one => one.StartSeconds);
        var tracks = chosen.ToDictionary(channel => channel, channel => new Track(
            file, leads[channel.Index], described[channel.Index].RateHz, zero, channel.MicrovoltsPerUnit, newReader));
        file.LimitGaps(
            tracks.Values.Max(one => one.End / one.RateHz) - tracks.Values.Max(one => one.Held / one.RateHz));

        var groups = MergedRecording.Grouped(
            chosen,
            channel => tracks[channel].RateHz,
            _ => "",
            same => new StretchGroup(same, Array.ConvertAll(same, channel => tracks[channel])));
        return new MergedRecording(groups) { Patient = patient, Start = Fields.Known(start)?.AddSeconds(zero) };
    }

    public void Fill(Span<float> microvolts)
    {
        var (width, count) = (_tracks.Length, microvolts.Length / _tracks.Length);
        microvolts.Fill(float.NaN);
        for (var done = 0; done < count; done += BlockInstants)
        {
            var block = _block.AsSpan(0, Math.Min(BlockInstants, count - done));
            for (var column = 0; column < width; column++)
            {
                _tracks[column].Fill(_position + done, block, microvolts[((done * width) + column)..], width);
            }
        }

        _position += count;
    }

    public void Dispose() => Array.ForEach(_tracks, track => track.Dispose());

    private static void Check(EcgFile file, List<Stretch> stretches, int leads)
    {
        if (!stretches.Exists(one => one.Count > 0))
        {
            throw file.Fault("it holds no samples of a rhythm. A median beat alone is not read.");
        }

        file.LimitChannels(leads);
        foreach (var one in stretches)
        {
            var fault = one switch
            {
                { RateHz: not (> 0 and <= double.MaxValue) } => $"a rate of {one.RateHz} Hz",
                { Scale: 0 or not (> -1e38 and < 1e38) } => $"a scale of {one.Scale}",
                _ when !(Math.Abs(one.StartSeconds) <= Recordings.LongestDays * 86_400.0) =>
                    $"a start over {Recordings.LongestDays} days from the recording's",
                _ => null,
            };
            if (fault is not null)
            {
                throw file.Fault($"lead '{one.Label}' has {fault}.");
            }
        }
    }

    private sealed class Track : IDisposable
    {
        private readonly List<(long First, Stretch Stretch)> _parts = [];
        private readonly double _microvoltsPerUnit;
        private readonly Func<IStretchReader> _newReader;
        private IStretchReader? _reader;
        private int _index;
        private long _next = -1;
        private double _factor;

        public Track(
            EcgFile file,
            IEnumerable<Stretch> stretches,
            double rateHz,
            double zeroSeconds,
            double microvoltsPerUnit,
            Func<IStretchReader> newReader)
        {
            (RateHz, _microvoltsPerUnit, _newReader) = (rateHz, microvoltsPerUnit, newReader);
            foreach (var (first, one) in stretches
                .Select(one => (First: (long)Math.Round((one.StartSeconds - zeroSeconds) * rateHz), Stretch: one))
                .OrderBy(part => part.First).ThenByDescending(part => part.Stretch.Count))
            {
                if (one.RateHz != rateHz)
                {
                    file.Warn($"a part of lead '{one.Label}' has another rate than the rest, and was left out.");
                }
                else if (first + one.Count > End)
                {
                    Held += first + one.Count - Math.Max(first, End);
                    End = first + one.Count;
                    _parts.Add((first, one));
                }
                else if (one.Count > 0 && one.Count == _parts[^1].Stretch.Count)
                {
                    // A shorter one is no loss: it is the lead's place in a 3 × 4 layout, beside its rhythm strip.
                    file.Warn("it holds a lead twice for the same time, and the first was read.");
                }
            }

            _parts.RemoveAll(part => part.Stretch.Count == 0);
        }

        public double RateHz { get; }

        public long End { get; }

        /// <summary>How many instants have a sample.</summary>
        public long Held { get; }

        public void Fill(long from, Span<double> block, Span<float> column, int stride)
        {
            var to = from + block.Length;
            for (var at = from; at < to && _index < _parts.Count && _parts[_index].First < to;)
            {
                var (first, stretch) = _parts[_index];
                _reader ??= _newReader();
                if (_next < 0)
                {
                    _reader.Begin(stretch);
                    (_next, _factor) = (first, Units.MicrovoltsIn(stretch.Unit) ?? _microvoltsPerUnit);
                }

                // What the stretch before has covered is read and dropped.
                var isCovered = _next < at;
                var values = block[..(int)Math.Min(
                    block.Length, (isCovered ? at : Math.Min(to, first + stretch.Count)) - _next)];
                _reader.Read(values);
                for (var i = 0; i < values.Length && !isCovered; i++)
                {
                    var value = (float)(((values[i] * stretch.Scale) + stretch.Origin) * _factor);
                    column[(int)(_next - from + i) * stride] = float.IsFinite(value) ? value : float.NaN;
                }

                _next += values.Length;
                at = Math.Max(at, _next);
                if (_next == first + stretch.Count)
                {
                    (_index, _next) = (_index + 1, -1);
                }
            }
        }

        public void Dispose() => _reader?.Dispose();
    }
}
