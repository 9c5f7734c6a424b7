using System.Runtime.ExceptionServices;

namespace EdgeEcg.Cli;

/// <summary>
/// Work on every core, with its results in order. Ordered PLINQ would hold any number of results behind one slow item,
/// and takes longer to start than a recording does to read.
/// </summary>
internal static class InOrder
{
    /// <summary>How far, for each core, the work may run ahead of a slow item or a slow reader.</summary>
    public const int AheadPerCore = 16;

    /// <summary>Yields each item's result, or throws its exception. No work outlasts the enumeration.</summary>
    public static IEnumerable<TResult> OnAllCores<TItem, TResult>(IReadOnlyList<TItem> items, Func<TItem, TResult> work)
    {
        var gate = new object();
        var results = new Func<TResult>?[AheadPerCore * Environment.ProcessorCount];
        var (begun, given, end) = (0, 0, items.Count);
        var workers = new List<Thread>();
        try
        {
            while (workers.Count < Math.Min(items.Count, Environment.ProcessorCount))
            {
                var worker = new Thread(Work) { IsBackground = true, Name = "Recordings" };
                worker.Start();
                workers.Add(worker);
            }

            while (given < items.Count)
            {
                yield return NextResult()();
            }
        }
        finally
        {
            lock (gate)
            {
                end = 0;
                System.Threading.Monitor.PulseAll(gate);
            }

            workers.ForEach(worker => worker.Join());
        }

        void Work()
        {
            while (NextItem() is >= 0 and var index)
            {
                var result = Attempt(items[index], work);
                lock (gate)
                {
                    results[index % results.Length] = result;
                    System.Threading.Monitor.PulseAll(gate);
                }
            }
        }

        int NextItem()
        {
            lock (gate)
            {
                while (begun < end && begun - given == results.Length)
                {
                    System.Threading.Monitor.Wait(gate);
                }

                return begun < end ? begun++ : -1;
            }
        }

        Func<TResult> NextResult()
        {
            lock (gate)
            {
                Func<TResult>? result;
                while ((result = results[given % results.Length]) is null)
                {
                    System.Threading.Monitor.Wait(gate);
                }

                results[given++ % results.Length] = null;
                System.Threading.Monitor.PulseAll(gate);
                return result;
            }
        }
    }

    private static Func<TResult> Attempt<TItem, TResult>(TItem item, Func<TItem, TResult> work)
    {
        try
        {
            var result = work(item);
            return () => result;
        }
        catch (Exception fault)
        {
            return () =>
            {
                ExceptionDispatchInfo.Throw(fault);
                return default;
            };
        }
    }
}
