namespace EdgeEcg.Clinic.Data;

/// <summary>
/// Lets requests share a trip to the database. An item goes at once if no batch is under way, and otherwise with all
/// that arrive meanwhile in the next, so nothing waits for company and no answer is older than its question.
/// </summary>
/// <param name="work">It runs outside any request, and so sees every site. Its fault is that of each item.</param>
internal sealed class Batcher<T>(Func<IReadOnlyList<T>, Task> work)
{
    // Even of the largest records, this many fit one of PostgreSQL's messages, which hold 1 GB.
    private const int MostInABatch = 32;

    // A batch that waits for a lock, as during an erasure, must not hold up those behind it.
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(100);

    private readonly Queue<(T Item, TaskCompletionSource Done)> _waiting = new();
    private bool _draining;

    /// <summary>Ends when the item's batch has.</summary>
    public Task AddAsync(T item)
    {
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (_waiting)
        {
            _waiting.Enqueue((item, done));
            if (!_draining)
            {
                // Unsafe only in that the request's context, with its caller, does not flow.
                _draining = ThreadPool.UnsafeQueueUserWorkItem(static self => _ = self.DrainAsync(), this, false);
            }
        }

        return done.Task;
    }

    private async Task DrainAsync()
    {
        while (Take() is [_, ..] batch)
        {
            await RunAsync(batch).WaitAsync(Patience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private List<(T Item, TaskCompletionSource Done)> Take()
    {
        List<(T, TaskCompletionSource)> batch = [];
        lock (_waiting)
        {
            while (batch.Count < MostInABatch && _waiting.TryDequeue(out var next))
            {
                batch.Add(next);
            }

            _draining = batch.Count > 0;
        }

        return batch;
    }

    private async Task RunAsync(List<(T Item, TaskCompletionSource Done)> batch)
    {
        try
        {
            await work(batch.ConvertAll(one => one.Item));
            batch.ForEach(one => one.Done.SetResult());
        }
        catch (Exception fault)
        {
            batch.ForEach(one => one.Done.SetException(fault));
        }
    }
}
