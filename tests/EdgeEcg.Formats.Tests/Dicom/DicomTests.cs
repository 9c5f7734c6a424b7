using EdgeEcg.Formats.Dicom;
using EdgeEcg.Signals;
using static EdgeEcg.Formats.Dicom.Elements;

namespace EdgeEcg.Formats.Tests.Dicom;

public sealed class DicomTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("SB", 1, -100)]
    [InlineData("UB", 1, 200)]
    [InlineData("SS", 2, -30_000)]
    [InlineData("US", 2, 60_000)]
    [InlineData("SL", 4, -1_000_000)]
    [InlineData("UL", 4, 3_000_000_000)]
    public void A_sample_is_scaled_by_sensitivity_and_correction_and_then_the_baseline_is_added(
        string kind, int bytes, long sample)
    {
        byte[] channel = [.. Channel("2:2", 0.004, "mV"), .. Number(Tag.Correction, 1.5), .. Number(Tag.Baseline, -2)];

        var read = Opened.From(Save(Waveforms(Group([channel], [sample, 0], kind, bytes))));

        Assert.Equal([(sample * 6) - 2000, -2000], read.Channels[0]);
    }

    [Fact]
    public void Leads_are_known_by_either_code_or_by_name_and_a_pressure_is_left_out()
    {
        byte[][] channels =
        [
            Channel("5.6.3-9-62"), Channel("2:12"), Channel("p1", meaning: "Lead I (Einthoven)"),
            Channel("p2", unit: "mm[Hg]"), [.. Channel("2:0"), .. TextElement(Tag.ChannelLabel, "SH", "Patch")],
        ];

        var read = Opened.From(Save(Waveforms(Group(channels, [1, 2, 3, 4, 5]))));

        Assert.Equal(["aVR", "V4R", "I", "Patch"], read.Names);
        Assert.Equal([1, 2, 3, 5], read.Channels.Select(one => one[0]));
    }

    [Fact]
    public void Groups_are_placed_in_time_and_median_beats_and_filtered_copies_are_left_out()
    {
        var read = Opened.From(Save(Waveforms(
            [.. TextElement(Tag.GroupLabel, "SH", "MEDIAN BEAT"), .. Group([Channel("2:1")], Level(9, 300))],
            Group([Channel("2:4")], Level(9, 120)),
            [.. TextElement(Tag.Originality, "CS", "DERIVED"), .. Group([Channel("2:1")], Level(8, 250))],
            Group([Channel("2:1")], Level(1, 250)),
            [.. Number(Tag.GroupTimeOffset, 2500), .. Group([Channel("2:3")], Level(2, 250))])));

        Assert.Equal(["I", "V1"], read.Names);
        Assert.Equal([1, float.NaN, float.NaN, 2], read.Channels.SelectMany(one => one[249..251]));
    }

    [Theory]
    [InlineData(-32_768, 1, 100)]
    [InlineData(0, 0, 75)]
    public void Padding_is_missing_but_a_lead_may_cross_a_padding_of_zero(int padding, int alone, int inRun)
    {
        var group = Group([Channel("2:1")], [5, padding, 5, .. Level(padding, 100)]);

        var read = Opened.From(Save(Waveforms([.. group, .. Value(Tag.PaddingValue, "OW", Little(padding, 2))])));

        Assert.Equal(alone, read.Channels[0][..3].Count(float.IsNaN));
        Assert.Equal(inRun, read.Channels[0][3..].Count(float.IsNaN));
    }

    [Theory]
    [InlineData("018M", "", 1)]
    [InlineData("", "19600305", 64)]
    [InlineData("", "19600304", 65)]
    [InlineData("", "19000101", null)]
    public void Age_comes_from_its_field_or_the_birth_date_and_the_start_keeps_its_clock(
        string age, string birth, int? years)
    {
        var read = Opened.From(Save(
        [
            .. TextElement(Tag.AcquisitionDateTime, "DT", "20250304233000.5-0800"),
            .. TextElement(Tag.BirthDate, "DA", birth),
            .. TextElement(Tag.Sex, "CS", "F"), .. TextElement(Tag.Age, "AS", age),
            .. Waveforms(Group([Channel("2:1")], [1])),
        ]));

        Assert.Equal((new Patient(years, Sex.Female), new(2025, 3, 4, 23, 30, 0, 500)), (read.Patient, read.Start));
    }

    [Fact]
    public void Without_a_sensitivity_the_unit_is_asked_for()
    {
        var path = Save(Waveforms(Group([Code(Tag.ChannelSource, "2:1", "MDC", "")], [3])));

        Assert.Contains("--unit", Opened.Fault(path));
        Assert.Equal([3000], Opened.From(path, new() { MicrovoltsPerUnit = 1000 }).Channels[0]);
    }

    [Fact]
    public void Images_and_documents_are_named_and_passed_over_in_a_folder()
    {
        Assert.Contains("a PDF inside DICOM", Opened.Fault(Save([], Uids.EncapsulatedPdf)));
        Assert.Contains("a DICOM image", Opened.Fault(Save(Value(Tag.PixelData, "OW", [1, 2]), $"{Uids.Root}5.1.7")));
        Assert.Empty(Recordings.Find(_folder.Path));
        Assert.Equal([Save(Waveforms(Group([Channel("2:1")], [1])))], Recordings.Find(_folder.Path));
    }

    [Fact]
    public void False_lengths_and_endless_nesting_are_refused()
    {
        var group = Group([Channel("2:1")], Level(1, 100));
        byte[] opening =
            [.. Header(Tag.AcquisitionContext, "SQ", uint.MaxValue), .. Header(Tag.Item, "", uint.MaxValue)];

        Assert.Contains("at least 50 more are missing", Opened.Fault(Save(Waveforms(group)[..^50])));
        Assert.Contains("at least 4000000000 more", Opened.Fault(Save(Header(Tag.Waveforms, "SQ", 4_000_000_000))));
        Assert.Contains(
            "999900 are missing",
            Opened.Fault(Save(Waveforms([.. group, .. Value(Tag.SampleCount, "UL", Little(1_000_000, 4))]))));
        Assert.Contains("nest over 32", Opened.Fault(Save([.. Enumerable.Repeat(opening, 99).SelectMany(b => b)])));
        Assert.Contains("over 10000 items", Opened.Fault(Save(Waveforms([.. Enumerable.Repeat<byte[]>([], 10_001)]))));
        Assert.Contains("'MB' in 8 bits", Opened.Fault(Save(Waveforms(Group([Channel("2:1")], [1, 2], "MB", 1)))));
    }

    private static long[] Level(long value, int count) => [.. Enumerable.Repeat(value, count)];

    private static byte[] Channel(string code, double sensitivity = 1, string unit = "uV", string meaning = "") =>
    [
        .. Code(Tag.ChannelSource, code, "MDC", meaning),
        .. Number(Tag.Sensitivity, sensitivity),
        .. Code(Tag.SensitivityUnits, unit, "UCUM", ""),
    ];

    private static byte[] Group(byte[][] channels, long[] samples, string kind = "SS", int bytes = 2) =>
    [
        .. Value(Tag.ChannelCount, "US", Little(channels.Length, 2)),
        .. Value(Tag.SampleCount, "UL", Little(samples.Length / channels.Length, 4)),
        .. Number(Tag.SamplingFrequency, 100),
        .. Sequence(Tag.Channels, channels),
        .. Value(Tag.BitsAllocated, "US", Little(8 * bytes, 2)),
        .. TextElement(Tag.Interpretation, "CS", kind),
        .. Value(Tag.WaveformData, "OW", [.. samples.SelectMany(sample => Little(sample, bytes))]),
    ];

    private static byte[] Waveforms(params byte[][] groups) => Sequence(Tag.Waveforms, groups);

    private string Save(byte[] body, string sopClass = Uids.GeneralEcg)
    {
        File.WriteAllBytes(_folder["ecg"], [.. TextElement(Tag.SopClass, "UI", sopClass), .. body]);
        return _folder["ecg"];
    }
}
