using System.Threading.Channels;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor.Sending;

/// <summary>
/// Decides when the status goes: at the start, every few minutes, and soon after news. It runs beside the uplink, so
/// that a record never waits for it.
/// </summary>
/// <param name="send">Sends the status, and gives the failure, if any.</param>
/// <param name="uplinksPause">The Retry-After that a record was given, which holds for the status too.</param>
internal sealed class Reporter(Switchboard board, Func<CancellationToken, Task<Delivery?>> send, Pause uplinksPause)
    : BackgroundService
{
    // The gap before news is told doubles while news keeps coming, so a rattling electrode cannot spend the data plan.
    private static readonly TimeSpan ShortestGap = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LongestGap = TimeSpan.FromMinutes(1);

    private readonly Channel<bool> _news = Channel.CreateBounded<bool>(1);
    private readonly Pause _retryAfter = new(board.Time);
    private volatile DeviceCondition _told = board.Condition;

    /// <summary>Whether the clinic has asked for a pause that is not over.</summary>
    public bool IsPaused => _retryAfter.Left > TimeSpan.Zero || uplinksPause.Left > TimeSpan.Zero;

    /// <summary>Whether the condition has changed in a way that the clinic has not heard of and should.</summary>
    public bool HasNews => DeviceStatuses.IsNews(_told, board.Condition);

    /// <summary>Something should reach the clinic soon.</summary>
    public void Notify() => _news.Writer.TryWrite(true);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        board.Changed += () => _ = HasNews && _news.Writer.TryWrite(true);
        var (interval, gap, failures) = (board.Settings.Storage.StatusInterval, ShortestGap, 0);
        string? lastFault = null;
        while (true)
        {
            _news.Reader.TryRead(out _);
            _told = board.Condition;
            var failure = await send(stoppingToken);

            // A week offline is one line in the log, not thousands.
            if (failure?.Why != lastFault && failure is not null)
            {
                board.Warn($"Cannot send the status: {failure.Why}.");
            }

            (lastFault, failures) = (failure?.Why, failure is null ? 0 : failures + 1);
            _retryAfter.Begin(Backoff.Honoured(failure?.RetryAfter));
            var wait = failure is null
                ? interval
                : Shorter(interval, Backoff.After(failures, urgent: false, Random.Shared.NextDouble()));
            gap = await RestAsync(Shorter(gap, wait), wait, stoppingToken) ? Shorter(2 * gap, LongestGap) : ShortestGap;
            while (IsPaused)
            {
                var left = new[] { _retryAfter.Left, uplinksPause.Left, TimeSpan.FromMilliseconds(1) }.Max();
                await Task.Delay(left, board.Time, stoppingToken);
            }
        }
    }

    private static TimeSpan Shorter(TimeSpan one, TimeSpan other) => one < other ? one : other;

    /// <summary>True when news cut the wait short.</summary>
    private async Task<bool> RestAsync(TimeSpan atLeast, TimeSpan wait, CancellationToken stop)
    {
        using var over = new CancellationTokenSource(wait, board.Time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(over.Token, stop);
        try
        {
            await Task.Delay(atLeast, board.Time, either.Token);
            return await _news.Reader.ReadAsync(either.Token);
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            return false;
        }
    }
}
