namespace EdgeEcg.Cli.Tests;

public class InOrderTests
{
    private static readonly int Ahead = InOrder.AheadPerCore * Environment.ProcessorCount;
    private static readonly int[] Items = [.. Enumerable.Range(0, 10 * Ahead)];
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    [Fact]
    public void Every_core_works_at_once_and_the_results_keep_their_order()
    {
        using var begun = new CountdownEvent(Environment.ProcessorCount);

        var results = InOrder.OnAllCores(Items, item =>
            item >= Environment.ProcessorCount || begun.Signal() || begun.Wait(Patience) ? item : -1);

        Assert.Equal(Items, results.ToList());
    }

    [Fact]
    public void Work_does_not_run_far_ahead_of_its_reader_and_ends_with_it()
    {
        var done = 0;
        using (var results = InOrder.OnAllCores(Items, _ => Interlocked.Increment(ref done)).GetEnumerator())
        {
            Assert.True(results.MoveNext());
            Assert.True(SpinWait.SpinUntil(() => Volatile.Read(ref done) > Ahead, Patience));
        }

        Assert.Equal(Ahead + 1, done);
    }

    [Fact]
    public void An_exception_comes_in_the_place_of_its_item()
    {
        var seen = new List<int>();
        var results = InOrder.OnAllCores(Items, item => item == 3 ? throw new FormatException() : item);

        Assert.Throws<FormatException>(() => seen.AddRange(results));
        Assert.Equal([0, 1, 2], seen);
    }
}
