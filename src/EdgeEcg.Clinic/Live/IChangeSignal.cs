namespace EdgeEcg.Clinic.Live;

[Flags]
internal enum Topics
{
    None = 0,
    Records = 1,
    Alerts = 2,
    Jobs = 4,
}

/// <summary>Says that something changed, and not what. It is a hint that may be lost, so listeners also poll.</summary>
internal interface IChangeSignal
{
    /// <summary>Call it after the commit. It neither waits nor fails.</summary>
    /// <param name="siteId">Null when it concerns every site.</param>
    void Publish(Topics topics, Guid? siteId);

    /// <param name="siteId">Null to hear of every site.</param>
    ChangeListener Listen(Topics topics, Guid? siteId);
}

/// <summary>Remembers whether anything changed since it was last waited on.</summary>
internal sealed class ChangeListener(Topics topics, Guid? siteId, Action<ChangeListener> leave) : IDisposable
{
    private readonly Lock _lock = new();
    private TaskCompletionSource _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public void Hear(Topics changed, Guid? changedSiteId)
    {
        if ((changed & topics) != 0 && (siteId is null || changedSiteId is null || siteId == changedSiteId))
        {
            lock (_lock)
            {
                _changed.TrySetResult();
            }
        }
    }

    /// <summary>False when <paramref name="patience"/> ran out first.</summary>
    public async Task<bool> WaitAsync(TimeSpan patience, CancellationToken cancellation)
    {
        await _changed.Task.WaitAsync(patience, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancellation.ThrowIfCancellationRequested();
        lock (_lock)
        {
            var changed = _changed.Task.IsCompleted;
            _changed = changed ? new(TaskCreationOptions.RunContinuationsAsynchronously) : _changed;
            return changed;
        }
    }

    public void Dispose() => leave(this);
}
