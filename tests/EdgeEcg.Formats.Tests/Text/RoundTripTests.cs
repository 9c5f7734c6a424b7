using System.Globalization;
using System.Text;
using EdgeEcg.Formats.Text;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Tests.Text;

public sealed class RoundTripTests : TextFiles
{
    private static readonly Encoding[] Encodings =
    [
        new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode, new UnicodeEncoding(false, false),
        Encoding.BigEndianUnicode, new UnicodeEncoding(true, false), Encoding.Latin1,
    ];

    [Fact]
    public void The_same_ECG_reads_the_same_in_every_dialect()
    {
        var failures = Enumerable.Range(0, 200).Select(seed => Record.Exception(() => Dialect(seed)) is { } fault
            ? $"seed {seed}: {fault.Message}\n{string.Join('\n', File.ReadLines(Folder["ecg.csv"]).Take(7))}"
            : null).OfType<string>();

        var report = string.Join('\n', failures);
        Assert.True(report.Length == 0, report);
    }

    [Fact]
    public void What_is_written_reads_back_exactly_with_no_flag()
    {
        for (var seed = 0; seed < 30; seed++)
        {
            var random = new Random(seed);
            var names = Leads.All.Select(lead => lead.Name()).Take(random.Next(1, 13)).ToArray();
            var values = Enumerable.Range(0, 600 * names.Length)
                .Select(i => random.Next(50) == 0 || (seed % 5 == 0 && i < 450 * names.Length) ? float.NaN
                    : seed % 2 == 0 ? random.Next(-900, 900) / 8f : 2000 * (random.NextSingle() - 0.5f)).ToArray();
            var patient = new Patient(seed % 3 == 0 ? null : seed, (Sex)random.Next(3));
            var start = seed % 4 == 0 ? new DateTime(2024, 2, 1, 23, 59, 58, seed) : (DateTime?)null;
            var rateHz = random.GetItems([100, 128, 130, 360, 500, 511.844, 1000, 32_000], 1)[0];

            var read = Read(Written(new Held(rateHz, names, values, patient, start)));

            Assert.Equal((rateHz, patient, start), (read.RateHz, read.Patient, read.Start));
            Assert.Equal(names, read.Names);
            Assert.Equal(values, values.Select((_, i) => read.Channels[i % names.Length][i / names.Length]));
            Assert.Empty(read.Warnings);
        }
    }

    [Fact]
    public void A_channel_name_cannot_become_a_formula_or_another_lead()
    {
        string[] names = ["=cmd|x", "MLII", "-II", "CM5", "a,\"b\""];

        var text = Written(new Held(500, names, [1, -2.5f, float.NaN, 4, 5], new Patient(56, Sex.Female), null));

        Assert.Equal(
            "time (s) age=56 sex=female,ECG 1 (uV),II (uV),ECG 3 (uV),CM5 (uV),ECG 5 (uV)\n0.000,1,-2.5,,4,5\n", text);
    }

    [Fact]
    public void A_sample_that_could_not_be_read_back_is_not_written() =>
        Assert.Throws<InvalidDataException>(() => Written(new Held(500, ["II"], [1, 1e38f], default, null)));

    private static string Written(IRecording recording)
    {
        using var stream = new MemoryStream();
        CsvWriter.Write(recording, stream);
        return Encoding.UTF8.GetString(stream.ToArray());
    }

    private void Dialect(int seed)
    {
        var random = new Random(seed);
        var leads = Leads.All.OrderBy(_ => random.Next()).Take(Pick(1, 2, 3, 12)).ToArray();
        var (rateHz, rows) = (Pick(100, 128, 250, 360, 500, 512, 1000), 700);
        var (separator, mark, encoding) = (Pick(",", ";", "\t", "|", " ", ", "), Pick(".", ","), Pick(Encodings));
        var (unit, scale, format) =
            Pick(("µV", 1.0, "0"), ("uV", 1, "#,0.0"), ("mV", 1e3, "0.###"), ("mV", 1e3, "F3"), ("V", 1e6, "E5"));
        var numbers = new NumberFormatInfo
        {
            NumberDecimalSeparator = mark,
            NumberGroupSeparator = Pick(mark == "." ? "," : ".", "\u00A0", "'"),
            NegativeSign = encoding == Encoding.Latin1 ? "-" : Pick("-", "\u2212"),
        };
        var start = new DateTime(2024, 2, 29, 23, 59, 59, 500);
        var (clock, time) = Pick<(string?, Func<int, string>)>(
            (null, _ => ""),
            ("index", row => $"{row}"),
            ("Time (s)", row => ((double)row / rateHz).ToString("F3", numbers)),
            ("time_ms", row => (1000.0 * row / rateHz).ToString("0.##", numbers)),
            ("timestamp [ns]", row => $"{1_700_000_000_000_000_000 + (row * 1_000_000_000L / rateHz)}"),
            ("Time", row => $"{start.AddSeconds((double)row / rateHz):HH:mm:ss.fff}"),
            ("timestamp", row => $"{start.AddSeconds((double)row / rateHz):yyyy-MM-ddTHH:mm:ss.ffffff}+05:30"));
        var (quotesAll, unitPlace, naming) =
            (Pick(true, false, false), random.Next(3), Pick("{0}", "Lead {0}", "ECG_{0}"));
        var lines = new List<string>(Pick<string[]>([], ["Resting ECG, room 2", ""], ["# exported 2024-03-01"]));
        lines.AddRange(clock is null or "index" ? [Pick($"# Sampling rate: {rateHz} Hz", Row("fs", $"{rateHz}"))] : []);
        lines.AddRange(unitPlace == 0 ? [Pick($"Unit: {unit}", Row("Units", unit))] : []);
        lines.Add(Cells(clock, leads.Select(lead =>
            naming.Replace("{0}", Pick(lead.Name(), lead.Name().ToLowerInvariant()))
            + (unitPlace == 1 ? $" ({unit})" : ""))));
        lines.AddRange(unitPlace == 2 ? [Cells("-", leads.Select(_ => unit))] : []);
        var missing = Pick("NaN", "", "n/a");
        lines.AddRange(Enumerable.Range(0, rows).Select(row => Cells(time(row), leads.Select(
            (_, i) => row == 77 && i == 0 ? missing : (Wave(row, i) / scale).ToString(format, numbers)))));
        lines.AddRange(Pick<string[]>([""], [], ["", "End of export", ""]));

        var read = Opened.From(Save(string.Join(Pick("\n", "\r\n", "\r"), lines), encoding));

        Assert.Equal(rateHz, read.RateHz);
        Assert.Equal(leads.Select(lead => lead.Name()), read.Names);
        Assert.Equal(
            leads.Select((_, i) => Waves(rows, i)
                .Select((value, row) => row == 77 && i == 0 ? float.NaN : value).ToArray()),
            read.Channels);
        Assert.Empty(read.Warnings);

        T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];

        string Cells(string? first, IEnumerable<string> rest) => Row([.. clock is null ? rest : rest.Prepend(first!)]);

        string Row(params string[] cells) => string.Join(separator, cells.Select(cell =>
            quotesAll || cell.Contains(separator[0]) || (cell.Length == 0 && (separator == " " || leads.Length == 1))
                ? $"\"{cell}\""
                : cell));
    }

    private sealed record Held(
        double RateHz, IReadOnlyList<string> ChannelNames, float[] Values, Patient Patient, DateTime? Start)
            : IRecording
    {
        private int _at;

        public long Length => Values.Length / ChannelNames.Count;

        public int Read(Span<float> microvolts)
        {
            var count = Math.Min(microvolts.Length, Values.Length - _at);
            Values.AsSpan(_at, count).CopyTo(microvolts);
            _at += count;
            return count / ChannelNames.Count;
        }

        public void Dispose() => _at = Values.Length;
    }
}
