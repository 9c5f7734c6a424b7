using System.Text;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Tests.Edf;

public sealed class EdfTests : IDisposable
{
    private static readonly Signal LeadII = new("ECG II", "uV", 200, Wave);

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(false, "uV", 1)]
    [InlineData(false, "µV", 1)]
    [InlineData(true, "mV", 1000)]
    public void Samples_come_in_microvolts_with_the_patient_and_the_start(bool bdf, string unit, int scale)
    {
        var read = Opened.From(Write([new("EEG Fpz-Cz", "uV", 100, Wave), LeadII with { Unit = unit }], bdf: bdf));

        Assert.Equal((200, Lead.II), (read.RateHz, Leads.Parse(Assert.Single(read.Names))));
        Assert.Equal(Enumerable.Range(0, 600).Select(i => (float)Wave(i / 200.0) * scale), read.Channels[0]);
        Assert.Equal((new Patient(50, Sex.Female), new DateTime(2002, 3, 2, 16, 15, 0)), (read.Patient, read.Start));
        Assert.Equal(scale > 1, read.Warnings.Any(warning => warning.Contains("no heart makes")));
    }

    [Fact]
    public void A_slower_lead_is_brought_to_the_rate_of_the_fastest()
    {
        var read = Opened.From(Write([LeadII with { Label = "V1", Samples = 125 }, LeadII with { Samples = 500 }]));

        Assert.Equal((500, "V1"), (read.RateHz, read.Names[0]));
        Assert.All(Enumerable.Range(100, 1300), i => Assert.Equal(read.Channels[1][i], read.Channels[0][i], 6f));
    }

    [Fact]
    public void The_gaps_of_a_discontinuous_file_are_missing_samples()
    {
        var samples = Opened.From(Write([LeadII], onsets: ["+0.25", "+1.25", "+4.75"])).Channels[0];

        Assert.Equal((1100, 500), (samples.Length, samples.Count(float.IsNaN)));
        Assert.Equal((Wave(1.995), Wave(2.005)), (samples[399], samples[901]));
    }

    [Theory]
    [InlineData("+0.5", "+9", "out of the order")]
    [InlineData("+1", "+99999999", "gaps add up")]
    [InlineData("soon", "+9", "time of data record 2")]
    public void Times_that_cannot_be_are_refused(string second, string third, string cause) =>
        Assert.Contains(cause, Opened.Fault(Write([LeadII], onsets: ["+0", second, third])));

    [Fact]
    public void A_record_count_of_minus_one_reads_the_whole_records_and_warns_of_the_rest()
    {
        var read = Opened.From(Write([LeadII], stated: -1, cut: 10));

        Assert.Equal(400, read.Channels[0].Length);
        Assert.Contains("cut off", Assert.Single(read.Warnings));
    }

    [Theory]
    [InlineData(3, 10, "ecg.bin: it is cut off: it holds 2 of the 3 data records that its header gives, so 1 s")]
    [InlineData(99_999_999, 0, "3 of the 99999999")]
    [InlineData(3, 1300, "cut off in its header")]
    public void A_cut_off_file_says_how_much_is_missing(int stated, int cut, string message) =>
        Assert.Contains(message, Opened.Fault(Write([LeadII], stated: stated, cut: cut)));

    [Fact]
    public void What_the_file_does_not_say_is_asked_for_by_its_flag()
    {
        var path = Write([new("EEG C3", "uV", 200, Wave), new("EMG 2", "", 200, Wave)]);
        var named = new ReadOptions { Leads = ["-", "V5"] };

        Assert.Contains("--leads", Opened.Fault(path));
        Assert.Contains("--unit", Opened.Fault(path, named));
        Assert.Equal(["V5"], Opened.From(path, named with { MicrovoltsPerUnit = 1 }).Names);
    }

    [Fact]
    public void What_the_file_says_stands_over_the_flags_with_a_warning()
    {
        var read = Opened.From(Write([LeadII]), new() { RateHz = 500, MicrovoltsPerUnit = 1000, Leads = ["V1"] });

        Assert.Equal(
            (200, "ECG II", Wave(0.005), 3), (read.RateHz, read.Names[0], read.Channels[0][1], read.Warnings.Length));
    }

    [Fact]
    public void A_home_made_header_with_zeros_and_a_name_in_free_text_is_read()
    {
        var path = Write([LeadII], stated: 0);
        var text = File.ReadAllText(path, Encoding.Latin1).Replace("X F 02-MAY-1951 X", "Anna M Smith 1234");
        File.WriteAllText(path, "0".PadRight(8, '\0') + text[8..], Encoding.Latin1);

        var read = Opened.From(path);

        Assert.Equal((600, Patient.Unknown), (read.Channels[0].Length, read.Patient));
    }

    [Fact]
    public void A_range_that_would_make_samples_infinite_is_refused()
    {
        var path = Write([LeadII]);
        File.WriteAllText(path, File.ReadAllText(path, Encoding.Latin1).Replace("-2100 ", "-1e308"), Encoding.Latin1);

        Assert.Contains("no scale", Opened.Fault(path));
    }

    private static int Wave(double seconds) => (int)Math.Round(800 * Math.Sin(2 * Math.PI * 7 * seconds));

    /// <summary>Three data records of a second, in which a digital value is its physical one plus 100.</summary>
    private string Write(Signal[] signals, bool bdf = false, int stated = 3, string[]? onsets = null, int cut = 0)
    {
        Signal[] all = onsets is null ? signals : [.. signals, new("EDF Annotations", "", 10, _ => 0)];
        Func<Signal, string>[] fields =
        [
            one => $"{one.Label,-16}", _ => $"{"",80}", one => $"{one.Unit,-8}", _ => "-2100   ", _ => "1900,0  ",
            _ => "-2000   ", _ => "2000    ", _ => $"{"",80}", one => $"{one.Samples,-8}", _ => $"{"",32}",
        ];
        var bytes = Encoding.Latin1.GetBytes(
            $"{(bdf ? "\u00FFBIOSEMI" : "0"),-8}{"X F 02-MAY-1951 X",-80}{"Startdate 02-MAR-2002 X X X",-80}"
            + "02.03.0216.15.00"
            + $"{256 * (all.Length + 1),-8}{(onsets is null ? "EDF+C" : "EDF+D"),-44}{stated,-8}{1,-8}{all.Length,-4}"
            + string.Concat(fields.SelectMany(all.Select))).ToList();
        for (var record = 0; record < 3; record++)
        {
            bytes.AddRange(signals.SelectMany(one => Enumerable.Range(record * one.Samples, one.Samples)
                .SelectMany(i => BitConverter.GetBytes(one.At((double)i / one.Samples) + 100)[..(bdf ? 3 : 2)])));
            bytes.AddRange(
                onsets is null ? [] : Encoding.ASCII.GetBytes($"{onsets[record]}\u0014\u0014".PadRight(20, '\0')));
        }

        File.WriteAllBytes(_folder["ecg.bin"], [.. bytes.SkipLast(cut)]);
        return _folder["ecg.bin"];
    }

    private sealed record Signal(string Label, string Unit, int Samples, Func<double, int> At);
}
