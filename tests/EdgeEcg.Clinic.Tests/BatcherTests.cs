using System.Collections.Concurrent;
using EdgeEcg.Clinic.Data;

namespace EdgeEcg.Clinic.Tests;

[Trait(Services.Runs, Services.Once)]
public sealed class BatcherTests
{
    [Fact]
    public async Task What_arrives_meanwhile_goes_together_and_shares_its_fault_even_if_the_first_batch_hangs()
    {
        var (batches, others) = (new ConcurrentQueue<string>(), new TaskCompletionSource<Task[]>());
        var hanging = new TaskCompletionSource();
        Batcher<int> batcher = null!;
        batcher = new(batch =>
        {
            batches.Enqueue(string.Join(' ', batch));
            return batch is [1] && others.TrySetResult([batcher.AddAsync(2), batcher.AddAsync(3)])
                ? hanging.Task
                : throw new IOException();
        });

        var first = batcher.AddAsync(1);

        foreach (var other in await others.Task)
        {
            await Assert.ThrowsAsync<IOException>(() => other);
        }

        Assert.False(first.IsCompleted);
        hanging.SetResult();
        await first;
        Assert.Equal(["1", "2 3"], batches);
    }
}
