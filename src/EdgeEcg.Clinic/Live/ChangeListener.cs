namespace EdgeEcg.Clinic.Live;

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
