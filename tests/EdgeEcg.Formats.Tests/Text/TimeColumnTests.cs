namespace EdgeEcg.Formats.Tests.Text;

public sealed class TimeColumnTests : TextFiles
{
    [Theory]
    [InlineData(360, "F3")]
    [InlineData(800, "F3")]
    [InlineData(980, "F3")]
    [InlineData(2000, "F3")]
    [InlineData(500, "F2")]
    [InlineData(257, "F1")]
    [InlineData(250, "F0")]
    [InlineData(511.844, "F4")]
    public void Rounded_times_give_the_true_rate_and_no_gap(double rateHz, string format)
    {
        var read = Read("time,II (uV)\n" + Lines(5000, i => $"{(i / rateHz).ToString(format, null)},{Wave(i)}"));

        Assert.Equal(rateHz, read.RateHz);
        Assert.Equal(Waves(5000), read.Channels[0]);
    }

    [Theory]
    [InlineData(1, 0, 1)]
    [InlineData(1, 0, 3000)]
    [InlineData(1, 3, 500)]
    [InlineData(10, 15, 500)]
    [InlineData(73, 40, 73)]
    public void A_gap_is_found_under_jitter_and_bunching(int bunch, double jitterMs, int lost)
    {
        const int Rows = 45_990;
        const int GapRow = 36_500;
        var random = new Random(bunch);
        var late = Enumerable.Range(0, Rows).Select(_ => jitterMs * random.NextDouble()).ToArray();

        var read = Read("time (ms),II (uV)\n" + Lines(Rows, i => i >= GapRow && i < GapRow + lost ? null
            : $"{(4.0 * bunch * (i / bunch)) + late[i / bunch]:F3},{Wave(i)}"));

        var samples = read.Channels[0];
        Assert.Equal(250, read.RateHz);
        Assert.InRange(samples.Count(float.IsNaN), lost - (jitterMs / 4), lost + (jitterMs / 4));
        Assert.Equal(Waves(GapRow), samples[..GapRow]);
        Assert.Contains("missing in 1 gap, the first at 146 s", Assert.Single(read.Warnings));
    }

    [Theory]
    [InlineData(500, 0)]
    [InlineData(500, 123)]
    [InlineData(250, 249)]
    [InlineData(130, 7)]
    public void Times_that_are_cut_to_whole_seconds_make_no_gap(int rateHz, int first)
    {
        var read = Read("time (s),II (uV)\n" + Lines(5000, i => $"{(first + i) / rateHz},{Wave(i)}"));

        Assert.Equal(rateHz, read.RateHz);
        Assert.Equal(Waves(5000), read.Channels[0]);
    }

    [Theory]
    [InlineData("s", 2, true)]
    [InlineData("ms", 0.002, true)]
    [InlineData("s", 0.02, false)]
    public void The_flag_settles_times_in_the_wrong_unit_but_not_slow_ones(string unit, double step, bool isSettled)
    {
        var text = $"time ({unit}),II (uV)\n" + Lines(600, i => $"{i * step},{Wave(i)}");

        Assert.Contains("--rate", Fault(text));
        if (isSettled)
        {
            Assert.Equal(500, Read(text, RateAndUnit).RateHz);
        }
        else
        {
            Assert.Contains("50 Hz", Fault(text, RateAndUnit));
        }
    }

    [Fact]
    public void A_stall_that_is_caught_up_is_no_gap()
    {
        var read = Read("t (ms),II (uV)\n" + Lines(3000, i => $"{(i is > 900 and < 950 ? 1900 : 2 * i)},{Wave(i)}"));

        Assert.Equal((500, 3000), (read.RateHz, read.Channels[0].Length));
    }

    [Theory]
    [InlineData(1000, 1001)]
    [InlineData(1000, 3000)]
    public void Time_that_runs_backwards_is_said(int from, int to)
    {
        var read = Read("t (ms),II (uV)\n" + Lines(3000, i => $"{2 * (i >= from && i < to ? i - from : i)},{Wave(i)}"));

        Assert.Equal(500, read.RateHz);
        Assert.Equal(Waves(3000), read.Channels[0]);
        Assert.Contains("backwards at line 1002", Assert.Single(read.Warnings));
    }

    [Theory]
    [InlineData("dd/MM/yyyy HH:mm:ss.fff", false)]
    [InlineData("M/d/yyyy h:mm:ss.fff tt", false)]
    [InlineData("dd.MM.yyyy HH:mm:ss,fff", true)]
    [InlineData("d MMM yyyy HH:mm:ss.fff", true)]
    [InlineData("[HH:mm:ss.fff dd/MM/yyyy]", false)]
    [InlineData("mm:ss.fff", false)]
    public void Midnight_is_no_gap_and_a_doubtful_date_is_no_start(string format, bool hasStart)
    {
        var start = new DateTime(2024, 2, 1, 23, 59, 59);

        var read = Read(
            "when;II (uV)\n" + Lines(900, i => $"{start.AddMilliseconds(2 * i).ToString(format, null)};{Wave(i)}"));

        Assert.Equal((500, 900, hasStart ? start : null), (read.RateHz, read.Channels[0].Length, read.Start));
    }

    [Fact]
    public void Steps_of_one_without_a_unit_need_the_rate() =>
        Assert.Contains("--rate", Fault("time,II (uV)\n" + Lines(600, i => $"{i},{Wave(i)}")));

    [Fact]
    public void A_unit_of_time_that_is_inferred_is_said()
    {
        var read = Read("time,II (uV)\n" + Lines(600, i => $"{4 * i},{Wave(i)}"));

        Assert.Equal(250, read.RateHz);
        Assert.Contains("no unit", Assert.Single(read.Warnings));
    }

    [Fact]
    public void A_skip_in_the_sample_numbers_is_a_gap()
    {
        var read = Read("sample,II\n" + Lines(900, i => i is 500 or 501 ? null : $"{i % 256},{Wave(i)}"), RateAndUnit);

        Assert.Equal(Waves(900).Select((value, i) => i is 500 or 501 ? float.NaN : value), read.Channels[0]);
    }

    [Fact]
    public void A_stated_rate_that_the_times_deny_is_refused_until_the_flag_settles_it()
    {
        var text = "# fs = 250\ntime (ms),II (uV)\n" + Lines(600, i => $"{2 * i},{Wave(i)}");

        Assert.Contains("--rate", Fault(text));
        Assert.Equal(500, Read(text, new ReadOptions { RateHz = 500 }).RateHz);
    }

    [Fact]
    public void Gaps_past_the_limit_and_reversed_rows_are_refused()
    {
        Assert.Contains("72 hours", Fault("t (s),II (uV)\n" + Lines(600, i => $"{(i / 500.0) + (i / 500 * 1e6)},1")));
        Assert.Contains("backwards", Fault("t (s),II (uV)\n" + Lines(600, i => $"{(600 - i) / 500.0},{Wave(i)}")));
    }
}
