using System.Globalization;
using System.Text;
using EdgeEcg.Formats.Exchange;
using EdgeEcg.Formats.Reading;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Edf;

/// <param name="Offset">Where its samples begin in a data record, in bytes.</param>
/// <param name="Scale">
/// The physical and digital minimum and maximum, as text: only an ECG channel's must be sound.
/// </param>
internal sealed record EdfSignal(string Label, string Unit, string[] Scale, int Samples, int Offset)
{
    public bool IsAnnotations => Label is "EDF Annotations" or "BDF Annotations";
}

/// <summary>The header of an EDF, EDF+ or BDF file (Kemp et al. 1992; Kemp and Olivan 2003).</summary>
internal sealed class EdfHeader
{
    private const int BlockBytes = 256;
    private const int MostSignals = 1024;
    private const int MostRecordBytes = 32 << 20;
    private const int FirstYear = 1985;

    // Label, transducer, unit, the four ends of the scale, filter, samples in a record, and a spare.
    public static readonly int[] SignalFields = [16, 80, 8, 8, 8, 8, 8, 80, 8, 32];

    private readonly EcgFile _file;

    public EdfHeader(EcgFile file)
    {
        _file = file;
        using var stream = EcgFile.OpenRead(file.Path);
        var main = Read(stream, BlockBytes);
        SampleBytes = main[0] == 0xFF ? 3 : 2;
        var count = Number(Text(main, 252, 4), "the number of signals");
        if (count is < 1 or > MostSignals || !double.IsInteger(count))
        {
            throw file.Fault($"it has {count} signals; 1 to {MostSignals} are read.");
        }

        Signals = ReadSignals(Read(stream, BlockBytes * (int)count), (int)count);
        DataStart = stream.Position;
        RecordBytes = Signals[^1].Offset + (Signals[^1].Samples * SampleBytes);
        RecordSeconds = Number(Text(main, 244, 8), "the length of a data record");
        IsDiscontinuous = Text(main, 192, 44) is [_, 'D', 'F', '+', 'D', ..];
        Records = CheckedRecords(Number(Text(main, 236, 8), "the number of data records"), stream.Length - DataStart);
        Start = StartOf(Text(main, 88, 80).Split(' '), Text(main, 168, 8), Text(main, 176, 8));
        Patient = PatientOf(Text(main, 8, 80).Split(' '));
    }

    /// <summary>2 in EDF, 3 in BDF.</summary>
    public int SampleBytes { get; }

    public IReadOnlyList<EdfSignal> Signals { get; }

    public long DataStart { get; }

    public int RecordBytes { get; }

    public double RecordSeconds { get; }

    public long Records { get; }

    public bool IsDiscontinuous { get; }

    public DateTime? Start { get; }

    public Patient Patient { get; }

    public static bool Begins(byte[] start) => start.StartsWith((ReadOnlySpan<byte>)[0xFF, .. "BIOSEMI"u8])
        || ((start.StartsWith("0       "u8) || (start is [(byte)'0', 0, 0, 0, 0, 0, 0, 0, >= 0x20, ..]))
            && !start.Take(BlockBytes).Any(one => one is (byte)'\r' or (byte)'\n'));

    /// <summary>Some writers put a decimal comma, against the standard.</summary>
    public double Number(string text, string what) =>
        Fields.Lenient(text) ?? throw _file.Fault($"{what} is '{text}', which is not a valid number.");

    private static string Text(byte[] bytes, int at, int length) =>
        string.Concat(Encoding.Latin1.GetString(bytes, at, length).Select(c => char.IsControl(c) ? ' ' : c)).Trim();

    private static DateTime? Date(string? text, string format) =>
        DateTime.TryParseExact(text, format, CultureInfo.InvariantCulture, DateTimeStyles.None, out var date)
            ? date
            : null;

    /// <summary>EDF+ gives the year in full, or X where the date was withheld.</summary>
    private static DateTime? StartOf(string[] recording, string date, string time) =>
        (recording is ["Startdate", var full, ..] ? Date(full, "dd-MMM-yyyy")
            : date is [_, _, _, _, _, _, _, _] && int.TryParse(date[6..], out var year)
                ? Date($"{date[..6]}{year + (1900 + year < FirstYear ? 2000 : 1900)}", "dd.MM.yyyy")
                : null)
        + Date(time.Replace(':', '.'), "HH.mm.ss")?.TimeOfDay;

    private Patient PatientOf(string[] fields)
    {
        // In plain EDF the field is free text, whose second word may be a middle initial.
        var isPlus = fields is [_, _, var born, _, ..] && (born is "X" or "x" || born.Any(char.IsAsciiDigit));

        // Where the birthday is withheld, a further subfield may give the age.
        var age = fields.Skip(4).FirstOrDefault(field => field.StartsWith("age=", StringComparison.OrdinalIgnoreCase));
        return new Patient(
            Ages.Between(Date(fields.ElementAtOrDefault(2), "dd-MMM-yyyy"), Start) ?? Fields.AgeYears(age?[4..], null),
            isPlus ? Fields.SexOf(fields[1]) : Sex.Unknown);
    }

    private byte[] Read(Stream stream, int count)
    {
        var bytes = new byte[count];
        return stream.ReadAtLeast(bytes, count, throwOnEndOfStream: false) is var read && read == count
            ? bytes
            : throw _file.Fault($"it is cut off in its header, of which at least {count - read} bytes are missing.");
    }

    private List<EdfSignal> ReadSignals(byte[] bytes, int count)
    {
        var (signals, offset) = (new List<EdfSignal>(), 0);
        for (var i = 0; i < count; i++)
        {
            var fields =
                SignalFields.Select((size, n) => Text(bytes, (count * SignalFields[..n].Sum()) + (i * size), size))
                .ToArray();
            var samples = Number(fields[8], $"the number of samples of '{fields[0]}'");
            if (samples < 1 || !double.IsInteger(samples) || offset + (samples * SampleBytes) > MostRecordBytes)
            {
                throw _file.Fault(
                    $"'{fields[0]}' has {samples} samples in a data record, which may hold up to 32 MiB.");
            }

            signals.Add(new EdfSignal(fields[0], fields[2], fields[3..7], (int)samples, offset));
            offset += (int)samples * SampleBytes;
        }

        return signals;
    }

    /// <summary>A recorder that was never stopped leaves the count at −1, or against the standard at 0.</summary>
    private long CheckedRecords(double stated, long bytes)
    {
        stated = stated == 0 ? -1 : stated;
        var held = bytes / RecordBytes;
        if (stated > held)
        {
            throw _file.Fault($"it is cut off: it holds {held} of the {stated} data records that its header gives, so "
                + $"{(stated - held) * RecordSeconds:0.###} s are missing.");
        }

        if (stated < 0 ? bytes % RecordBytes > 0 : held > stated)
        {
            _file.Warn(stated < 0
                ? "its last data record is cut off, and was left out."
                : $"it holds {(held - stated) * RecordSeconds:0.###} s more than its header gives, now left out.");
        }

        return (stated < 0 ? held : (long)stated) is > 0 and var records
            ? records
            : throw _file.Fault("it holds no samples.");
    }
}
