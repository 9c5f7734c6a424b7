using EdgeEcg.Devices.Peripherals;

namespace EdgeEcg.Monitor.Peripherals;

/// <summary>One opening of a part: its wiring, and the signal on which its thread waits between polls.</summary>
internal sealed class Fitting(IPeripheralBuses buses) : IDisposable
{
    private readonly Lock _waking = new();
    private readonly SemaphoreSlim _due = new(0, 1);
    private bool _disposed;

    public Wiring Wiring { get; } = new(buses);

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
        Wiring.Dispose();
        lock (_waking)
        {
            _disposed = true;
            _due.Dispose();
        }
    }
}
