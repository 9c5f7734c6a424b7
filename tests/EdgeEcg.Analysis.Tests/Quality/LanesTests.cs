using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Measuring;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;
using EdgeEcg.Signals.Filters;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Tests.Quality;

/// <summary>The tuned loops against their definitions. Small whole numbers make every sum exact.</summary>
public class LanesTests
{
    private readonly Random _random = new(7);

    [Fact]
    public void Products_are_right_at_every_length_and_shift()
    {
        for (var trial = 0; trial < 300; trial++)
        {
            var (still, moving) = (Series(_random.Next(30)), Series(_random.Next(50)));
            var byShift = new Eight[_random.Next(60)];

            Lanes.Correlate(still, moving, byShift);

            Assert.Equal(byShift.Select((_, shift) => Sum(still.Zip(moving.Skip(shift), (a, b) => a * b))), byShift);
            Assert.Equal(Sum(still.Select(value => value * value)), Lanes.Dot(still, still));
        }
    }

    [Fact]
    public void Decimating_gives_the_weighted_sum_at_each_step()
    {
        for (var trial = 0; trial < 100; trial++)
        {
            float[] taps = [.. Series(_random.Next(1, 20)).Select(value => value[0])];
            var (step, output) = (_random.Next(1, 6), new Eight[_random.Next(1, 30)]);
            var input = Series(((output.Length - 1) * step) + taps.Length);

            Decimator.Run(taps, input, step, output);

            Assert.Equal(output.Select((_, i) => Sum(input.Skip(i * step).Zip(taps, (a, b) => a * b))), output);
            Assert.Equal(output[0], Lanes.Weighted(taps, input));
            Assert.ThrowsAny<ArgumentException>(() => Decimator.Run(taps, input.AsSpan(1), step, output));
        }
    }

    [Fact]
    public void Decimating_a_lone_channel_gives_the_same_bits()
    {
        for (var trial = 0; trial < 200; trial++)
        {
            float[] taps = [.. Enumerable.Range(0, _random.Next(1, 40)).Select(_ => _random.NextSingle())];
            var (step, count, fitted) = (_random.Next(1, 6), _random.Next(1, 150), ChannelSet.Of(trial % 8));
            Eight[] input = [.. Series(((count - 1) * step) + taps.Length)
                .Select(value => default(Frame).With(fitted, new Frame(value)).Microvolts)];
            var (expected, lone) = (new Eight[count], Series(count));

            Decimator.Run(taps, input, step, expected);
            Decimator.Run(taps, input, step, lone, fitted);

            Assert.Equal(expected, lone);
        }
    }

    [Fact]
    public void Columns_are_sorted_whatever_their_height()
    {
        const int Width = 3 * Frame.Channels;
        for (var rows = 1; rows <= 110; rows++)
        {
            var table = Series(3 * rows);
            var before = MemoryMarshal.Cast<Eight, float>(table).ToArray();

            Lanes.SortColumns(table, rows);

            var after = MemoryMarshal.Cast<Eight, float>(table).ToArray();
            Assert.All(Enumerable.Range(0, Width), column => Assert.Equal(
                before.Where((_, at) => at % Width == column).Order(), after.Where((_, at) => at % Width == column)));
        }
    }

    [Fact]
    public void Smoothing_holds_the_ends_level_even_when_it_reaches_past_both()
    {
        for (var trial = 0; trial < 200; trial++)
        {
            var (values, reach) = (Series(_random.Next(25)), _random.Next(12));
            var smooth = new Eight[values.Length];

            Lanes.Smooth(values, reach, smooth);

            var sums = values.Select((_, i) =>
                Sum(Enumerable.Range(i - reach, (2 * reach) + 1).Select(at => values.At(at))));
            Assert.Equal(sums.Select(sum => sum * (1f / ((2 * reach) + 1))), smooth);
        }
    }

    [Fact]
    public void A_quantile_is_above_a_limit_whichever_way_it_is_asked()
    {
        for (var trial = 0; trial < 200; trial++)
        {
            var (values, limit) = (Series(_random.Next(1, 30)), _random.Next(-3, 4));

            Assert.Equal(Lanes.Above(Lanes.Quantile(values, 0.5f), limit), Lanes.QuantileAbove(values, 0.5f, limit));
        }
    }

    [Theory]
    [InlineData(19, false)]
    [InlineData(20, true)]
    public void A_blind_spell_of_40_ms_is_found_wherever_it_lies(int frames, bool blind)
    {
        for (var start = 0; start + frames <= 70; start++)
        {
            var raw = new Frame[70];
            raw.AsSpan(start, frames).Fill(Frame.Missing);

            Assert.Equal(blind, RrIntervals.HasBlindSpell(raw, ChannelSet.All));
        }
    }

    private static Eight Sum(IEnumerable<Eight> values) => values.Aggregate(Eight.Zero, (sum, value) => sum + value);

    private Eight[] Series(int length) =>
    [
        .. Enumerable.Range(0, length).Select(_ =>
            Vector256.Create([.. Enumerable.Range(0, Frame.Channels).Select(_ => (float)_random.Next(-20, 21))])),
    ];
}
