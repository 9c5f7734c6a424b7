namespace EdgeEcg.Formats.Tests.Wfdb;

/// <summary>Storage formats, frames, skew and segments.</summary>
public sealed class WfdbLayoutTests : IDisposable
{
    private const float Missing = float.NaN;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    // Each holds 1, −2, a missing sample and 100, packed by hand from signal(5).
    [Theory]
    [InlineData(16, "0100FEFF00806400")]
    [InlineData(24, "010000FEFFFF000080640000")]
    [InlineData(32, "01000000FEFFFFFF0000008064000000")]
    [InlineData(61, "0001FFFE80000064")]
    [InlineData(80, "817E00E4")]
    [InlineData(160, "0180FE7F00006480")]
    [InlineData(212, "01F0FE000864")]
    [InlineData(310, "0200FC87C800")]
    [InlineData(311, "01F80F206400")]
    public void Each_format_gives_its_samples_after_a_byte_offset(int format, string hex) =>
        Assert.Equal([1, -2, Missing, 100], Read($"r 1 500\nr.dat {format}+3 1000", $"AAAAAA{hex}").Channels[0]);

    [Fact]
    public void Format_8_adds_each_signals_differences_to_its_first_value() => Assert.Equal(
        [[500, 510, 490], [-7, -8, 119]],
        Read("r 2 500\nr.dat 8 1000 8 0 500\nr.dat 8 1000 8 0 -7", "00000AFFEC7F").Channels);

    [Fact]
    public void A_skewed_signal_is_moved_back_and_ends_in_missing_samples() => Assert.Equal(
        [[1, 2, 3], [12, 13, Missing]], Read("r 2 500\nr.dat 80 1000\nr.dat 80:1 1000", "818B828C838D").Channels);

    [Fact]
    public void Several_samples_a_frame_raise_the_rate_and_pressure_and_breathing_are_left_out()
    {
        var read = Read(
            "r 3 125 2 8:26:04 26/10/1994\nr.dat 80 1/mmHg 8 0 0 0 0 P1\nr.dat 80x2 1000 8 0 0 0 0 II\n"
                + "r.dat 80 9 8 0 0 0 0 RESP",
            "FF8182FFFF8384FF");

        Assert.Equal(
            (250, "II", new DateTime(1994, 10, 26, 8, 26, 4)), (read.RateHz, Assert.Single(read.Names), read.Start));
        Assert.Equal([1, 2, 3, 4], read.Channels[0]);
    }

    [Fact]
    public void Segments_follow_each_other_with_what_they_lack_missing_and_a_folder_lists_only_the_whole()
    {
        File.WriteAllText(_folder["lay.hea"], "lay 2 500 0\n~ 0 1000 8 0 0 0 0 II\n~ 0 1000 8 0 0 0 0 V");
        File.WriteAllText(_folder["a.hea"], "a 1 500 2\nr.dat 80 1000 8 0 0 0 0 II");
        File.WriteAllText(_folder["b.hea"], "b 2 500 1\nr.dat 80+2 500 8 0 0 0 0 V\nr.dat 80+2 1000 8 0 0 0 0 II");

        var read = Read("r/4 2 500 4\nlay 0\na 2\n~ 1\nb 1", "81828384");

        Assert.Equal([[1, 2, Missing, 4], [Missing, Missing, Missing, 6]], read.Channels);
        Assert.Equal([_folder["r.hea"]], Recordings.Find(_folder.Path));
    }

    [Theory]
    [InlineData("r 1 500\nr.dat 80 0", 4, "no gain")]
    [InlineData("r 1\nr.dat 80 1000", 4, "250 Hz, was taken")]
    [InlineData("r 1 100 50\nr.dat 80 1000", 350, "3 s more than the header")]
    [InlineData("r 2 500\nr.dat 80 1000\nr.dat 80 1000", 5, "may be cut off")]
    public void What_a_header_leaves_open_or_out_is_said(string header, int bytes, string warning) => Assert.Contains(
        warning, Assert.Single(Read(header, string.Concat(Enumerable.Repeat("81", bytes))).Warnings));

    [Fact]
    public void The_flag_gives_the_rate_that_a_header_lacks()
    {
        Read("r 1\nr.dat 80 1000", "81");

        var read = Opened.From(_folder["r.hea"], new() { RateHz = 500 });

        Assert.Equal((500, 0), (read.RateHz, read.Warnings.Length));
    }

    [Fact]
    public void A_gap_of_weeks_is_refused_at_once()
    {
        File.WriteAllText(_folder["a.hea"], "a 1 500 2\nr.dat 80");
        File.WriteAllText(_folder["r.dat"], "ab");
        File.WriteAllText(_folder["r.hea"], "r/2 1 500\na 2\n~ 999999999");

        Assert.Contains("gaps add up to over 72 hours", Opened.Fault(_folder["r.hea"]));
    }

    [Theory]
    [InlineData("041s/041s.hea", 500, "III I V", 8000)]
    [InlineData("a103l.hea", 250, "II V", 82_500)]
    [InlineData("s0010_re.hea", 1000, "i ii iii avr avl avf v1 v2 v3 v4 v5 v6 vx vy vz", 38_400)]
    public void Real_records_give_their_ecg_channels(string header, double rateHz, string names, int length)
    {
        var read = Opened.From(TestData.Find($"formats/wfdb/{header}"));

        Assert.Equal((rateHz, names, length), (read.RateHz, string.Join(' ', read.Names), read.Channels[0].Length));
        Assert.Empty(read.Warnings);
    }

    [Theory]
    [InlineData("binformats")]
    [InlineData("310derive")]
    [InlineData("311derive")]
    [InlineData("100_3chan")]
    [InlineData("3000003_0003")]
    public void Real_files_of_each_format_add_up_to_their_headers_checksums(string name)
    {
        var path = TestData.Find($"formats/wfdb/{name}.hea");
        var header = Formats.Wfdb.WfdbHeader.Read(path);
        var lines = File.ReadLines(path).Where(line => !line.StartsWith('#')).Skip(1).ToList();
        foreach (var stored in header.Signals.Index().GroupBy(signal => signal.Item.File))
        {
            var (first, width) = (stored.First().Item, stored.Count());
            using var file = new Formats.Wfdb.WfdbSignalFile(
                Path.Combine(Path.GetDirectoryName(path)!, stored.Key), first.Format, 0);
            var samples = new int[header.Frames!.Value * width];
            file.ReadExactly(samples);
            foreach (var (column, (index, _)) in stored.Index().Where(_ => first.Format != 8))
            {
                var lowest =
                    first.Format switch { 80 => -128, 310 or 311 => -512, 212 => -2048, 24 or 32 => 0, _ => -32768 };
                var sum =
                    samples.Where((_, i) => i % width == column).Sum(one => one == int.MinValue ? lowest : (long)one);
                Assert.Equal((short)int.Parse(lines[index].Split(' ')[6], null), (short)sum);
            }
        }
    }

    // 2000 and −2000 by turns, and then the ends of the range, as in clipping.
    [Theory]
    [InlineData("D08730D08730D08730", true)]
    [InlineData("FF8701FF8701FF8701", false)]
    public void Waves_that_wrap_around_the_range_get_a_warning(string hex, bool wraps) => Assert.Equal(
        wraps, Read("r 1 500\nr.dat 212 1000", hex).Warnings.Any(line => line.Contains("wrap around")));

    [Fact]
    public void A_real_record_that_wraps_is_read_with_a_warning_for_each_lead()
    {
        var read = Opened.From(TestData.Find("formats/wfdb/v102s.hea"));

        Assert.Equal((250, "II V", 75_000), (read.RateHz, string.Join(' ', read.Names), read.Channels[0].Length));
        Assert.Equal(2, read.Warnings.Count(line => line.Contains("wrap around")));
    }

    [Fact]
    public void A_gain_that_would_make_samples_infinite_is_refused() => Assert.Contains(
        "next to nothing", Assert.Throws<InvalidDataException>(() => Read("r 1 500\nr.dat 80 2e-320", "81")).Message);

    private Opened Read(string header, string hex)
    {
        File.WriteAllText(_folder["r.hea"], header);
        File.WriteAllBytes(_folder["r.dat"], Convert.FromHexString(hex));
        return Opened.From(_folder["r.hea"]);
    }
}
