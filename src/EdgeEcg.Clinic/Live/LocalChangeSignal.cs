using System.Collections.Concurrent;

namespace EdgeEcg.Clinic.Live;

/// <summary>Tells the listeners in this process.</summary>
internal sealed class LocalChangeSignal : IChangeSignal
{
    private readonly ConcurrentDictionary<ChangeListener, bool> _listeners = new();

    public void Publish(Topics topics, Guid? siteId)
    {
        foreach (var (listener, _) in _listeners)
        {
            listener.Hear(topics, siteId);
        }
    }

    public ChangeListener Listen(Topics topics, Guid? siteId)
    {
        var listener = new ChangeListener(topics, siteId, gone => _listeners.TryRemove(gone, out _));
        _listeners[listener] = true;
        return listener;
    }
}
