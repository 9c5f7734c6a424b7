using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Writing;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Wfdb;

/// <summary>Writes a WFDB record in format 16.</summary>
internal static class WfdbWriter
{
    /// <summary>Writes the samples, which belong in NAME.dat, and returns the text of NAME.hea.</summary>
    /// <param name="name">Letters, digits, hyphens and underscores, as WFDB asks.</param>
    /// <param name="open">Called twice, since the range must be known first. Memory does not grow with length.</param>
    internal static string Write(string name, Func<IRecording> open, Stream samples)
    {
        if (name.Length == 0 || !name.All(c => char.IsAsciiLetterOrDigit(c) || c is '_' or '-'))
        {
            throw new InvalidDataException(
                $"'{name}' cannot name a WFDB record: use only letters a to z, digits, hyphens and underscores.");
        }

        var channels = ChannelScale.Survey(open);
        var (first, sums) = (new short[channels.Length], new short[channels.Length]);
        using var recording = open();
        var (bytes, length) = (new byte[2 * RecordingBlocks.Instants * channels.Length], 0L);
        foreach (var block in recording.Blocks())
        {
            for (var i = 0; i < block.Count; i++)
            {
                var column = i % channels.Length;
                var sample = (short)channels[column].Sample(block[i]);
                first[column] = length == 0 && i == column ? sample : first[column];
                sums[column] = unchecked((short)(sums[column] + sample));
                BinaryPrimitives.WriteInt16LittleEndian(bytes.AsSpan(2 * i), sample);
            }

            samples.Write(bytes, 0, 2 * block.Count);
            length += block.Count / channels.Length;
        }

        return Header(name, recording, length, channels.Zip(first, sums));
    }

    /// <summary>The same for a waveform in memory. Its channels that are not fitted are left out.</summary>
    public static string Write(string name, RecordWaveform waveform, Patient patient, Stream samples) =>
        Write(name, () => new WaveformRecording(waveform, patient), samples);

    private static string Header(
        string name, IRecording recording, long length, IEnumerable<(ChannelScale, short, short)> channels)
    {
        var (text, plain) = (new StringBuilder(), CultureInfo.InvariantCulture);
        text.Append(plain, $"{name} {recording.ChannelNames.Count} {recording.RateHz} {length}")
            .Append(recording.Start?.ToString(" HH:mm:ss dd/MM/yyyy", plain)).Append('\n');
        foreach (var ((channel, first, checksum), label) in channels.Zip(recording.ChannelNames))
        {
            var lead = Leads.Parse(label)?.Name() ?? string.Concat(label.Select(c => char.IsControl(c) ? ' ' : c));
            text.Append(plain, $"{name}.dat 16 {1000 / channel.StepMicrovolts}({channel.Baseline})/mV 16 0 ")
                .Append(plain, $"{first} {checksum} 0 {lead}\n");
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
}
