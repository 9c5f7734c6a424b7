namespace EdgeEcg.Monitor.Storing;

/// <summary>
/// Lets one job at a time at the disk, and turns a disk that hangs into one that fails. A call that a dying card has
/// caught cannot be broken off, so it is left behind on a thread of its own, and may still take effect later.
/// </summary>
/// <param name="patience">How long a job may take. Null runs it on the caller's thread, without a limit.</param>
internal sealed class DiskLane(TimeSpan? patience)
{
    private readonly Lock _turn = new();
    private Task _last = Task.CompletedTask;

    public void Run(Action job) => Run(() =>
    {
        job();
        return true;
    });

    /// <exception cref="IOException">The job took too long, or an earlier one still does.</exception>
    public T Run<T>(Func<T> job)
    {
        lock (_turn)
        {
            if (patience is not { } limit)
            {
                return job();
            }

            if (_last.IsCompleted)
            {
                T result = default!;
                _last = OwnThread.Run("Disk", () => result = job());
                if (Task.WaitAny([_last], limit) == 0)
                {
                    _last.GetAwaiter().GetResult();
                    return result;
                }
            }

            throw new IOException($"The disk has not answered for {limit.TotalSeconds:0} s.");
        }
    }

    /// <summary>Runs a job on the caller's thread, unless another is under way and does not end soon.</summary>
    public void RunUnlessBusy(Action job)
    {
        if (!_turn.TryEnter(TimeSpan.FromSeconds(1)))
        {
            return;
        }

        try
        {
            if (_last.IsCompleted)
            {
                job();
            }
        }
        finally
        {
            _turn.Exit();
        }
    }
}
