using System.Globalization;
using System.Text;
using EdgeEcg.Formats.Writing;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Text;

/// <summary>
/// Writes a recording as one row of headings over nothing but numbers: seconds, then each channel in µV, exactly.
/// </summary>
internal static class CsvWriter
{
    private const int MostDecimals = 9;

    /// <summary>Reads the recording to its end, in bounded memory. The stream is left open.</summary>
    public static void Write(IRecording recording, Stream stream)
    {
        using var text = new StreamWriter(stream, new UTF8Encoding(false), bufferSize: 1 << 16, leaveOpen: true);
        text.Write(TimeHeading(recording));
        text.Write(string.Concat(recording.ChannelNames.Select((name, i) => $",{ChannelName(name, i)} (uV)")) + '\n');

        var (width, plain) = (recording.ChannelNames.Count, CultureInfo.InvariantCulture);
        var (timeFormat, row) = (TimeFormat(recording.RateHz), 0L);
        Span<char> cell = stackalloc char[64];
        foreach (var block in recording.Blocks())
        {
            for (var i = 0; i < block.Count / width; i++)
            {
                (row++ / recording.RateHz).TryFormat(cell, out var length, timeFormat, plain);
                text.Write(cell[..length]);
                foreach (var value in block.AsSpan(i * width, width))
                {
                    if (Math.Abs(value) > Rows.LargestMicrovolts)
                    {
                        throw new InvalidDataException($"A sample of {value} µV is no ECG's. Check the file's scale.");
                    }

                    text.Write(',');
                    if (float.IsFinite(value) && value.TryFormat(cell, out length, provider: plain))
                    {
                        text.Write(cell[..length]);
                    }
                }

                text.Write('\n');
            }
        }
    }

    // A comment line would stop other programs' readers, and a column of its own would pass for a channel.
    private static string TimeHeading(IRecording recording) => "time (s)"
        + (recording.Patient.AgeYears is { } years ? FormattableString.Invariant($" age={years}") : "")
        + recording.Patient.Sex switch { Sex.Male => " sex=male", Sex.Female => " sex=female", _ => "" }
        + recording.Start?.ToString("' start='yyyy-MM-ddTHH:mm:ss.FFF", CultureInfo.InvariantCulture);

    /// <summary>A name is kept if it cannot be a formula, needs no quotes, and reads back as the same ECG.</summary>
    private static string ChannelName(string name, int index) => Leads.Parse(name)?.Name()
        ?? (name is [var first, ..] && char.IsAsciiLetter(first)
            && name.All(c => char.IsAsciiLetterOrDigit(c) || c is ' ' or '_' or '-')
            && Heading.Of($"{name} (uV)") is { IsEcg: true } read && read.Name == name
                ? name
                : FormattableString.Invariant($"ECG {index + 1}"));

    private static string TimeFormat(double rateHz) => "F" + Enumerable.Range(3, MostDecimals - 3)
        .FirstOrDefault(decimals => double.IsInteger(Math.Pow(10, decimals) / rateHz), MostDecimals);
}
