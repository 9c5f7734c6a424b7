namespace EdgeEcg.Monitor.Peripherals;

/// <summary>What one opening of a part holds. All of it is let go together, however far the opening got.</summary>
internal sealed class Fitting : IDisposable
{
    private readonly Stack<Action> _releases = [];
    private readonly Lock _waking = new();
    private readonly SemaphoreSlim _due = new(0, 1);
    private bool _disposed;

    public T Own<T>(T resource)
        where T : IDisposable
    {
        Finally(resource.Dispose);
        return resource;
    }

    public void Finally(Action release) => _releases.Push(release);

    /// <summary>Brings the next poll forward. Any thread may call it, at any time.</summary>
    public void Wake()
    {
        lock (_waking)
        {
            if (!_disposed && _due.CurrentCount == 0)
            {
                _due.Release();
            }
        }
    }

    public void WaitUntilWoken() => _due.Wait();

    public void Dispose()
    {
        while (_releases.TryPop(out var release))
        {
            try
            {
                release();
            }
            catch (Exception fault) when (fault is not OutOfMemoryException)
            {
                // A broken part cannot be switched off either, and its first fault says more.
            }
        }

        lock (_waking)
        {
            _disposed = true;
            _due.Dispose();
        }
    }
}
