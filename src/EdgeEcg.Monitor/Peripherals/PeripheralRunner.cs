using EdgeEcg.Devices.Peripherals;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor.Peripherals;

/// <summary>Keeps one part going. When it throws or hangs, that is a named fault, and it is opened anew.</summary>
/// <param name="name">As in the setting, and the first word of the fault's code.</param>
/// <param name="title">What a technician calls it.</param>
internal sealed class PeripheralRunner(
    Switchboard board, IPeripheralBuses buses, string name, string title, Func<Fitting, IPeripheral> open)
    : BackgroundService
{
    /// <summary>A call that hangs cannot be ended, so it keeps its thread. With this many, a retry waits.</summary>
    public const int MostHungThreads = 3;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan FirstRetry = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan SlowestRetry = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan ClosingPatience = TimeSpan.FromSeconds(2);

    private readonly string _code = $"{name}-failed";
    private readonly List<Task> _threads = [];
    private volatile bool _worked;

    /// <summary>Takes the part's readings out of the condition, so that an old one does not pass for new.</summary>
    public Func<DeviceCondition, DeviceCondition> Forget { get; init; } = now => now;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var retry = FirstRetry;
        while (!stoppingToken.IsCancellationRequested)
        {
            _threads.RemoveAll(thread => thread.IsCompleted);
            if (_threads.Count < MostHungThreads && await AttemptAsync(stoppingToken) is { } cause)
            {
                board.Update(Forget);
                board.SetFault(_code, $"The {title} does not work, and will be tried again. {cause.TrimEnd('.')}.");
            }

            retry = _worked ? FirstRetry : TimeSpan.FromTicks(Math.Min(2 * retry.Ticks, SlowestRetry.Ticks));
            _worked = false;
            await Task.Delay(retry, board.Time, stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        // Long enough to switch a buzzer off, and by the real clock, since a hung part must never hold up the end.
        await Task.WhenAll(_threads).WaitAsync(ClosingPatience, CancellationToken.None)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Returns why the part failed, or null once the monitor stops.</summary>
    private async Task<string?> AttemptAsync(CancellationToken stop)
    {
        var failed = new TaskCompletionSource<string?>(TaskCreationOptions.RunContinuationsAsynchronously);
        using var onStop = stop.Register(() => failed.TrySetResult(null));
        _threads.Add(OwnThread.Run(name, () => Work(failed, stop)));
        return await failed.Task;
    }

    private void Work(TaskCompletionSource<string?> failed, CancellationToken stop)
    {
        using var fitting = new Fitting(buses);
        using var onStop = stop.Register(fitting.Wake);
        using var due = Timer(fitting.Wake);
        using var overdue = Timer(() => failed.TrySetResult($"It gave no answer for {Patience.TotalSeconds} s"));
        try
        {
            IPeripheral? part = null;
            while (!stop.IsCancellationRequested)
            {
                overdue.Change(Patience, Timeout.InfiniteTimeSpan);
                var wait = (part ??= open(fitting)).Poll();
                overdue.Change(Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
                if (failed.Task.IsCompleted)
                {
                    return;
                }

                if (!_worked)
                {
                    _worked = true;
                    board.SetFault(_code, null);
                }

                due.Change(TimeSpan.FromMilliseconds(Math.Ceiling(wait.TotalMilliseconds)), Timeout.InfiniteTimeSpan);
                fitting.WaitUntilWoken();
            }
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            failed.TrySetResult(fault.Message);
        }
    }

    private ITimer Timer(Action action) =>
        board.Time.CreateTimer(_ => action(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
}
