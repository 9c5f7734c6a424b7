using EdgeEcg.Analysis.Detection;

namespace EdgeEcg.Analysis.Tests.Detection;

public class FewTests
{
    [Fact]
    public void A_quantile_is_the_one_that_a_sort_gives_also_among_equal_values()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 2000; trial++)
        {
            float[] values = [.. Enumerable.Range(0, random.Next(1, 17)).Select(_ => (float)random.Next(12))];
            var share = random.Next(100) / 100f;

            Assert.Equal(values.Order().ElementAt((int)(share * values.Length)), Few.Quantile(values, share));
        }
    }

    [Fact]
    public void Of_equal_values_the_first_is_the_most() => Assert.Equal(1, Few.IndexOfMost([-3, -1, -2, -1]));
}
