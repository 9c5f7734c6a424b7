using EdgeEcg.Monitor.Flagging;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor;

/// <summary>
/// Counts the time in which no window is judged as unreadable. The status, the lights and the buzzer outlive an
/// analysis that hangs, and would otherwise go on telling of its last good window.
/// </summary>
internal sealed class StallWatch(Switchboard board) : IHostedService, IDisposable
{
    public const string FaultCode = "analysis-stalled";

    // A window comes every 10 s, even from a broken front end. Counted in ticks, so that a suspend is no stall.
    private const int MostQuietTicks = 6;

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(5);

    private readonly Lock _lock = new();
    private ITimer? _timer;
    private int _quietTicks;

    public Task StartAsync(CancellationToken cancellationToken)
    {
        board.WindowJudged += OnWindow;
        _timer = board.Time.CreateTimer(_ => OnTick(), null, Tick, Tick);
        return Task.CompletedTask;
    }

    public async Task StopAsync(CancellationToken cancellationToken)
    {
        board.WindowJudged -= OnWindow;
        await (_timer?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    public void Dispose() => _timer?.Dispose();

    private void OnWindow(JudgedWindow window)
    {
        lock (_lock)
        {
            _quietTicks = 0;
            board.SetFault(FaultCode, null);
        }
    }

    private void OnTick()
    {
        lock (_lock)
        {
            if (++_quietTicks < MostQuietTicks)
            {
                return;
            }

            var unwatched = (_quietTicks == MostQuietTicks ? MostQuietTicks : 1) * Tick.TotalSeconds;
            board.Update(
                now => now with { HeartRateBpm = null, UnreadableSeconds = now.UnreadableSeconds + unwatched });
            board.SetFault(FaultCode, "The ECG is not being analysed, so nothing is watched. Restart the monitor.");
        }
    }
}
