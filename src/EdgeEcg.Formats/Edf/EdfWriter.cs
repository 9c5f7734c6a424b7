using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;
using EdgeEcg.Formats.Reading;
using EdgeEcg.Formats.Writing;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Edf;

/// <summary>Writes continuous EDF+. A missing sample is −32768, one under the digital range.</summary>
internal static class EdfWriter
{
    private const int FieldLength = 8;
    private const int AnnotationSamples = 16;

    // The header's year has two digits.
    private const int FirstYear = 1985;
    private const int LastYear = 2084;

    private static readonly CultureInfo Plain = CultureInfo.InvariantCulture;

    /// <param name="open">Called twice, since the range must be known first.</param>
    public static void Write(Func<IRecording> open, Stream stream)
    {
        var scales = ChannelScale.Survey(open);
        using var recording = open();
        var (samples, seconds) = DataRecord(recording);
        stream.Write(Encoding.ASCII.GetBytes(Header(recording, scales, samples, seconds)));
        var (record, filled, written) = (new short[samples * scales.Length], 0, 0L);
        Array.Fill(record, (short)scales[0].Missing);
        foreach (var block in recording.Blocks())
        {
            for (var at = 0; at < block.Count; at += scales.Length)
            {
                for (var channel = 0; channel < scales.Length; channel++)
                {
                    record[(channel * samples) + filled] = (short)scales[channel].Sample(block[at + channel]);
                }

                if (++filled == samples)
                {
                    Flush();
                }
            }
        }

        if (filled > 0)
        {
            Flush();
        }

        void Flush()
        {
            stream.Write(MemoryMarshal.AsBytes(record.AsSpan()));
            Span<byte> onset = stackalloc byte[2 * AnnotationSamples];
            Utf8.TryWrite(onset, Plain, $"+{written++ * seconds:0.######}\u0014\u0014", out _);
            stream.Write(onset);
            Array.Fill(record, (short)scales[0].Missing);
            filled = 0;
        }
    }

    /// <summary>A second, or down to a tenth of one if the recording then ends with a whole record.</summary>
    private static (int Samples, decimal Seconds) DataRecord(IRecording recording)
    {
        var second = (int)Math.Round(recording.RateHz);
        var samples = Enumerable.Range(second / 10, second - (second / 10) + 1).Reverse().FirstOrDefault(
            count => recording.Length % count == 0 && count / (double)Seconds(count) == recording.RateHz, second);
        return (samples, Seconds(samples));

        decimal Seconds(int count) => Math.Round((decimal)(count / recording.RateHz), FieldLength - 2);
    }

    private static string Header(IRecording recording, ChannelScale[] scales, int samples, decimal seconds)
    {
        var start = recording.Start is { Year: >= FirstYear and <= LastYear } ? recording.Start : null;
        var (age, sex) = recording.Patient;
        var signals = recording.ChannelNames.Zip(scales, (name, scale) => Signal(name, scale, samples))
            .Append(["EDF Annotations", "", "", "-1", "1", "-32768", "32767", "", $"{AnnotationSamples}", ""]).ToList();
        (object Text, int Length)[] main =
        [
            ("0", 8),
            ($"X {(sex == Sex.Unknown ? 'X' : $"{sex}"[0])} X X{(age is null ? "" : $" age={age}")}", 80),
            ($"Startdate {start?.ToString("dd-MMM-yyyy", Plain).ToUpperInvariant() ?? "X"} X X EdgeEcg", 80),
            ((start ?? new DateTime(FirstYear, 1, 1)).ToString("dd.MM.yyHH.mm.ss", Plain), 16),
            (256 * (signals.Count + 1), 8),
            ("EDF+C", 44),
            ((recording.Length + samples - 1) / samples, 8),
            (seconds.ToString("0.######", Plain), 8),
            (signals.Count, 4),
        ];
        var described = EdfHeader.SignalFields.SelectMany(
            (length, field) => signals.Select(signal => ((object)signal[field], length)));
        return string.Concat(main.Concat(described).Select(field => $"{field.Item1}".PadRight(field.Item2)));
    }

    private static string[] Signal(string name, ChannelScale scale, int samples)
    {
        var plain = string.Concat((Leads.Parse(name)?.Name() ?? name).Select(c => c is >= ' ' and <= '~' ? c : '_'));
        var label = Leads.Parse(name) is null && EcgChannels.IsEcg(plain) ? plain : $"ECG {plain}";
        var (low, high) = (End(-short.MaxValue), End(short.MaxValue));
        return [label[..Math.Min(label.Length, 16)], "", "uV", low, high, "-32767", "32767", "", $"{samples}", ""];

        string End(int sample) =>
            (((double)sample - scale.Baseline) * scale.StepMicrovolts)
                .ToString("0", Plain) is { Length: <= FieldLength } text
                ? text
                : throw new InvalidDataException($"{name} reaches 10 V, which no ECG does. {Units.Advice}");
    }
}
