using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor;

/// <summary>
/// Runs the services that the ECG can do without. One that throws or hangs becomes a fault in the status, and holds
/// up nothing for long.
/// </summary>
internal sealed class SideServices(Switchboard board) : IAsyncDisposable
{
    private readonly List<(string Part, IHostedService Service, Task Started)> _services = [];
    private readonly CancellationTokenSource _stopping = new();

    /// <summary>How long the monitor waits for the services to start, and again for each to stop.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>Makes a part's services and begins to start them. Their fault's code is <c>PART-failed</c>.</summary>
    public void Add(string part, Func<Switchboard, IEnumerable<IHostedService>> make)
    {
        try
        {
            foreach (var service in make(board))
            {
                _services.Add((part, service, Task.Run(() => GuardAsync(part, () => StartAsync(part, service)))));
            }
        }
        catch (Exception fault)
        {
            Name(part, fault);
        }
    }

    /// <summary>Waits for the services to start, so that they miss none of the stream.</summary>
    public async Task StartedAsync(CancellationToken stop) =>
        await Task.WhenAll(_services.Select(one => one.Started)).WaitAsync(Patience, stop)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    /// <summary>Stops each service and disposes of it, the last one first.</summary>
    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        foreach (var (part, service, started) in Enumerable.Reverse(_services))
        {
            await GuardAsync(part, () => Task.Run(() => StopAsync(service, started)).WaitAsync(Patience));
        }

        _services.Clear();
    }

    private async Task StartAsync(string part, IHostedService service)
    {
        // A background service would take this token for its own stop, and end out of its turn.
        await service.StartAsync(service is BackgroundService ? CancellationToken.None : _stopping.Token);
        if (service is BackgroundService { ExecuteTask: { } running })
        {
            _ = GuardAsync(part, () => running);
        }
    }

    private async Task StopAsync(IHostedService service, Task started)
    {
        using var patience = new CancellationTokenSource(Patience);
        try
        {
            await started;
            await service.StopAsync(patience.Token);
        }
        finally
        {
            if (service is IAsyncDisposable disposable)
            {
                await disposable.DisposeAsync();
            }
            else
            {
                (service as IDisposable)?.Dispose();
            }
        }
    }

    private async Task GuardAsync(string part, Func<Task> work)
    {
        try
        {
            await work();
        }
        catch (OperationCanceledException) when (_stopping.IsCancellationRequested)
        {
            // It was asked to stop.
        }
        catch (Exception fault)
        {
            Name(part, fault);
        }
    }

    private void Name(string part, Exception fault) =>
        board.SetFault($"{part}-failed", $"The {part} failed, and the ECG goes on without. {fault.Message}");
}
