namespace EdgeEcg.Formats.Tests.Text;

public sealed class ExportTests : TextFiles
{
    [Theory]
    [InlineData("Date of Birth,\"Jun 29, 1970\"", "Sample Rate,512.414 hertz", "Unit,µV", "{0}.{1}", 52)]
    [InlineData("Geburtsdatum,05.01.1970", "Messrate,\"512,414 Hertz\"", "Einheit,µV", "\"{0},{1}\"", 53)]
    [InlineData("Naissance,", "Fréquence,512,414\u00A0hertz", "Unité,µV", "{0},{1}", null)]
    [InlineData("Рождение;", "Частота;512;414 герца", "Единица;мкВ", "{0};{1}", null)]
    [InlineData("生年月日,1970/01/05", "サンプルレート,512.414ヘルツ", "単位,µV", "{0}.{1}", 53)]
    [InlineData("الميلاد,", "معدل,٥١٢٫٤١٤ هرتز", "الوحدة,ميكروفولت", "{0}٫{1}", null)]
    public void An_Apple_Watch_is_read_in_any_language(string born, string rate, string unit, string form, int? age)
    {
        var read = Read(
            $"N,A\n{born}\nD,2023-06-28 13:03:46 +0200\nV,1.90\nG,\"Watch6,2\"\n{rate}\n\n\nA,A I\n{unit}\n\n"
            + Lines(600, i => string.Format(null, form, Wave(i), "125")));

        Assert.Equal((512.414, "I", age), (read.RateHz, Assert.Single(read.Names), read.Patient.AgeYears));
        Assert.Equal(new DateTime(2023, 6, 28, 13, 3, 46), read.Start);
        Assert.Equal(Waves(600).Select(value => value + (value < 0 ? -0.125f : 0.125f)), read.Channels[0]);
        Assert.Empty(read.Warnings);
    }

    [Fact]
    public void Polar_is_timed_by_its_sensor_and_dated_by_its_phone()
    {
        var start = new DateTime(2024, 5, 1, 8, 0, 0);

        var read = Read("Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n" + Lines(2000, i =>
            $"{start.AddSeconds(i / 73 * 0.56):yyyy-MM-ddTHH:mm:ss.fff};"
            + $"{599_616_000_000_000_000 + (long)(i * 1e9 / 130.02)};"
            + $"{i * 1e3 / 130.02};{Wave(i)}"));

        Assert.Equal((130.02, start), (read.RateHz, read.Start));
        Assert.Equal([Waves(2000)], read.Channels);
        Assert.Empty(read.Warnings);
    }

    [Fact]
    public void OpenSignals_counts_become_microvolts()
    {
        var read = Read("""
            # OpenSignals Text File Format
            # {"0:1": {"sensor": ["EDA", "ECG"], "column": ["nSeq", "I1", "A1", "A2"], "sampling rate": 1000,
            """ + """
             "resolution": [4, 1, 10, 10], "date": "2024-5-1", "time": "9:39:1.0"}}
            # EndOfHeader

            """ + Lines(600, i => $"{i % 16}\t0\t77\t{512 + (i % 3 * 256) - 256}\t"));

        Assert.Equal((1000, new DateTime(2024, 5, 1, 9, 39, 1)), (read.RateHz, read.Start));
        Assert.Equal([-750, 0, 750], Assert.Single(read.Channels)[..3]);
        Assert.Empty(read.Warnings);
    }

    [Fact]
    public void An_old_OpenBCI_file_gives_its_channels_and_its_lost_samples()
    {
        var start = new DateTime(2024, 5, 1, 8, 0, 0);
        var text = "%OpenBCI Raw EEG Data\n%\n%Sample Rate = 200.0 Hz\n%First Column = SampleIndex\n" + Lines(
            2000,
            i => i == 900 ? null
                : $"{i % 256}, {Wave(i):F2}, 1.00, 2.00, 3.00, 0.1, 0.2, 0.3, "
                    + $"{start.AddSeconds(i / 20 * 0.1):HH:mm:ss.fff}");

        var read = Read(text, new ReadOptions { Leads = ["II", "-", "-", "-"] });

        Assert.Equal((200, "II"), (read.RateHz, Assert.Single(read.Names)));
        Assert.Equal(Waves(2000).Select((value, i) => i == 900 ? float.NaN : value), read.Channels[0]);
    }

    [Theory]
    [InlineData("apple-watch-dutch.csv", 511.844, 1, 15_355, 24.307f, null)]
    [InlineData("bitalino.txt", 1000, 1, 15_000, -2.9296875f, "BITalino")]
    [InlineData("openbci-eeg.txt", 250, 8, 1500, 61_379.36f, "EEG")]
    public void Real_exports_are_read(string name, double rateHz, int channels, int rows, float first, string? warning)
    {
        var read = Opened.From(TestData.Find($"formats/text/{name}"));

        Assert.Equal((rateHz, channels), (read.RateHz, read.Channels.Length));
        Assert.Equal((rows, first), (read.Channels[0].Length, read.Channels[0][0]));
        Assert.True(warning is null ? read.Warnings.Length == 0 : read.Warnings.Any(line => line.Contains(warning)));
    }
}
