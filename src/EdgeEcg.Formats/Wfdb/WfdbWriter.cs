using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Wfdb;

/// <summary>
/// Writes a WFDB record in format 16, in steps of 1 µV. Nothing is clipped: an electrode offset goes into the
/// channel's baseline, and a channel that spans over 65 mV gets coarser steps.
/// </summary>
public static class WfdbWriter
{
    private const int BlockInstants = 1024;
    private const short Missing = short.MinValue;

    // One step is kept free at each end, for the rounding of the baseline.
    private const int LargestStep = short.MaxValue - 1;

    // Keeps a baseline within 32 bits.
    private const double LargestBaselineSteps = 1e9;

    /// <summary>Writes the samples, which belong in NAME.dat, and returns the text of NAME.hea.</summary>
    /// <param name="name">Letters, digits, hyphens and underscores, as WFDB asks.</param>
    /// <param name="open">Called twice, since the range must be known first. Memory does not grow with length.</param>
    public static string Write(string name, Func<IRecording> open, Stream samples)
    {
        if (name.Length == 0 || !name.All(c => char.IsAsciiLetterOrDigit(c) || c is '_' or '-'))
        {
            throw new InvalidDataException(
                $"'{name}' cannot name a WFDB record: use only letters a to z, digits, hyphens and underscores.");
        }

        var channels = Survey(open);
        using var recording = open();
        var (bytes, length) = (new byte[2 * BlockInstants * channels.Length], 0L);
        foreach (var block in Blocks(recording))
        {
            for (var i = 0; i < block.Count; i++)
            {
                var sample = channels[i % channels.Length].Add(block[i]);
                BinaryPrimitives.WriteInt16LittleEndian(bytes.AsSpan(2 * i), sample);
            }

            samples.Write(bytes, 0, 2 * block.Count);
            length += block.Count / channels.Length;
        }

        return Header(name, recording, channels, length);
    }

    /// <summary>The same for a waveform in memory. Its channels that are not fitted are left out.</summary>
    public static string Write(string name, RecordWaveform waveform, Patient patient, Stream samples) =>
        Write(name, () => new WaveformRecording(waveform, patient), samples);

    private static Channel[] Survey(Func<IRecording> open)
    {
        using var recording = open();
        var ranges = recording.ChannelNames.Select(_ => (Low: double.MaxValue, High: double.MinValue)).ToArray();
        foreach (var block in Blocks(recording))
        {
            for (var i = 0; i < block.Count; i++)
            {
                if (float.IsFinite(block[i]))
                {
                    ref var range = ref ranges[i % ranges.Length];
                    range = (Math.Min(range.Low, block[i]), Math.Max(range.High, block[i]));
                }
            }
        }

        return Array.ConvertAll(ranges, r => r.Low <= r.High ? new Channel(r.Low, r.High) : new Channel(0, 0));
    }

    private static IEnumerable<ArraySegment<float>> Blocks(IRecording recording)
    {
        var width = recording.ChannelNames.Count;
        var block = new float[BlockInstants * width];
        while (recording.Read(block) is > 0 and var count)
        {
            yield return new(block, 0, count * width);
        }
    }

    private static string Header(string name, IRecording recording, Channel[] channels, long length)
    {
        var (text, plain) = (new StringBuilder(), CultureInfo.InvariantCulture);
        text.Append(plain, $"{name} {channels.Length} {recording.RateHz} {length}\n");
        foreach (var (channel, label) in channels.Zip(recording.ChannelNames))
        {
            var lead = Leads.Parse(label)?.Name() ?? string.Concat(label.Select(c => char.IsControl(c) ? ' ' : c));
            text.Append(plain, $"{name}.dat 16 {1000 / channel.StepMicrovolts}({channel.Baseline})/mV 16 0 ")
                .Append(plain, $"{channel.First ?? 0} {channel.Checksum} 0 {lead}\n");
        }

        if (recording.Patient.AgeYears is { } years)
        {
            text.Append(plain, $"# Age: {years}\n");
        }

        if (recording.Patient.Sex != Sex.Unknown)
        {
            text.Append(plain, $"# Sex: {recording.Patient.Sex}\n");
        }

        return text.ToString();
    }

    private sealed class Channel
    {
        public Channel(double low, double high)
        {
            var farthest = Math.Max(-low, high);
            while ((high - low) / StepMicrovolts > 2 * LargestStep || farthest / StepMicrovolts > LargestBaselineSteps)
            {
                StepMicrovolts *= 2;
            }

            Baseline = farthest / StepMicrovolts <= LargestStep
                ? 0
                : -(int)Math.Round((low + high) / 2 / StepMicrovolts);
        }

        public double StepMicrovolts { get; } = 1;

        /// <summary>The sample that would stand for 0 V.</summary>
        public int Baseline { get; }

        public short? First { get; private set; }

        public short Checksum { get; private set; }

        public short Add(float microvolts)
        {
            var sample = float.IsFinite(microvolts)
                ? (short)(Math.Round(microvolts / StepMicrovolts) + Baseline)
                : Missing;
            First ??= sample;
            Checksum = unchecked((short)(Checksum + sample));
            return sample;
        }
    }

    private sealed class WaveformRecording(RecordWaveform waveform, Patient patient) : IRecording
    {
        private int _position;

        public double RateHz => waveform.RateHz;

        public long Length => waveform.Frames.Length;

        public IReadOnlyList<string> ChannelNames { get; } =
        [
            .. Enumerable.Range(0, Frame.Channels).Where(waveform.Montage.Fitted.Contains)
                .Select(waveform.Montage.NameOf),
        ];

        public Patient Patient => patient;

        public int Read(Span<float> microvolts)
        {
            var (count, at) = ((int)Math.Min(microvolts.Length / ChannelNames.Count, Length - _position), 0);
            foreach (var frame in waveform.Frames.AsSpan(_position, count))
            {
                foreach (var channel in waveform.Montage.Fitted)
                {
                    microvolts[at++] = frame[channel];
                }
            }

            _position += count;
            return count;
        }

        public void Dispose()
        {
        }
    }
}
