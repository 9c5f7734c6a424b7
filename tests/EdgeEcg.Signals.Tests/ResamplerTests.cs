using static EdgeEcg.Signals.Tests.Waves;

namespace EdgeEcg.Signals.Tests;

public class ResamplerTests
{
    private static Frame[] To500(Frame[] frames, double rateHz) =>
        FrameSources.FromMemory(frames, rateHz, Montage.TwelveLead).AtRate(500).ReadToEnd();

    [Theory]
    [InlineData(100)]
    [InlineData(128)]
    [InlineData(129.7)]
    [InlineData(360)]
    [InlineData(1000)]
    [InlineData(8000)]
    public void A_wave_on_an_electrode_offset_keeps_its_size_and_timing(double rateHz)
    {
        static double Wave(double t) => 300_000 + Sine(23)(t);
        var resampled = To500(Sample(rateHz, 10, Wave), rateHz);

        Assert.Equal(5000, resampled.Length);
        Assert.All(Enumerable.Range(100, 4800), i => Assert.Equal(Wave(i / 500.0), resampled[i][7], 5.0));
        Assert.All(resampled, frame => Assert.InRange(frame[0], 298_800, 301_200));
    }

    [Fact]
    public void What_the_new_rate_cannot_hold_is_removed_and_not_folded_down() =>
        Assert.InRange(Peak(To500(Sample(2000, 2, Sine(480)), 2000)[100..^100]), 0, 5);

    [Fact]
    public void A_gap_keeps_its_place_and_length_and_does_not_spread()
    {
        var frames = Sample(250, 8, _ => 5000);
        frames.AsSpan(0, 50).Fill(Level(5000).With(ChannelSet.Of(1), Frame.Missing));
        frames.AsSpan(1000, 250).Fill(Frame.Missing);

        var resampled = To500(frames, 250);

        Assert.Equal(Enumerable.Range(1999, 500), Enumerable.Range(0, 4000).Where(i => float.IsNaN(resampled[i][0])));
        Assert.All(resampled.Where(frame => !float.IsNaN(frame[1])), frame => Assert.Equal(5000, frame[1], 0.1));
        Assert.Equal(599, resampled.Count(frame => float.IsNaN(frame[1])));
    }

    [Theory]
    [InlineData(129.7)]
    [InlineData(360)]
    [InlineData(31_999)]
    public void How_much_is_read_at_a_time_changes_nothing(double rateHz)
    {
        var frames = Sample(rateHz, 3, Sine(23));
        frames.AsSpan((int)rateHz, (int)rateHz / 10).Fill(Frame.Missing);
        var source = FrameSources.FromMemory(frames, rateHz, Montage.TwelveLead).AtRate(500);
        var (random, block, pieces) = (new Random(1), new Frame[30], new List<Frame>());

        while (source.Read(block.AsSpan(0, random.Next(1, 31))) is > 0 and var count)
        {
            pieces.AddRange(block.AsSpan(0, count));
        }

        Assert.Equal(To500(frames, rateHz), pieces);
    }

    [Theory]
    [InlineData(100)]
    [InlineData(129.7)]
    [InlineData(360)]
    [InlineData(31_999)]
    public void Reading_further_ahead_changes_nothing(double rateHz)
    {
        var frames = Sample(rateHz, 20, Sine(23));
        frames.AsSpan(0, 4 * (int)rateHz).Fill(Level(5000).With(ChannelSet.Of(1), Frame.Missing));
        frames.AsSpan(12 * (int)rateHz, (int)rateHz).Fill(Frame.Missing);
        var fed = new List<Frame>();

        FrameSources.FromMemory(frames, rateHz, Montage.TwelveLead).FeedAtRate(500, block => fed.AddRange(block));

        Assert.Equal(To500(frames, rateHz), fed);
    }

    [Fact]
    public void An_hour_at_an_odd_rate_does_not_drift()
    {
        var resampled = To500(Sample(129.7, 3600, Sine(23)), 129.7);

        Assert.Equal(1_800_000, resampled.Length);
        Assert.All(Enumerable.Range(1_799_000, 900), i => Assert.Equal(Sine(23)(i / 500.0), resampled[i][3], 5.0));
    }

    [Fact]
    public void A_channel_that_is_not_fitted_holds_0()
    {
        var montage = new Montage(ChannelSet.Of(1), ChannelSet.Of(5));

        var resampled = FrameSources.FromMemory(Sample(360, 2, _ => 700), 360, montage).AtRate(500).ReadToEnd();

        Assert.All(resampled, frame => Assert.Equal(
            [0, 700, 0, 0, 0, 700, 0, 0], Enumerable.Range(0, 8).Select(channel => MathF.Round(frame[channel]))));
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 5)]
    public void The_shortest_recordings_end(int length, int expected) =>
        Assert.Equal(expected, To500(new Frame[length], 100).Length);
}
