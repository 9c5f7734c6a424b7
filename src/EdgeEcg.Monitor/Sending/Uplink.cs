using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Monitor.Timekeeping;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor.Sending;

/// <summary>Hears from the uplink, on any thread.</summary>
internal interface IUplinkObserver
{
    /// <summary>The clinic has acknowledged a record, and it has left the outbox.</summary>
    void OnDelivered(OutboxEntry entry);

    /// <summary>Something went wrong, or came right again.</summary>
    void Warn(string message);
}

/// <summary>Decides when the <see cref="Courier"/> goes: at once for a new record, and later after a failure.</summary>
internal sealed class Uplink(
    Outbox outbox, IClinicLink link, DeviceClock clock, IUplinkObserver observer, TimeProvider time) : BackgroundService
{
    private static readonly TimeSpan BypassGap = TimeSpan.FromSeconds(10);

    private readonly Courier _courier = new(outbox, link, clock, observer, time);
    private readonly SemaphoreSlim _wake = new(0);
    private readonly Pause _bypassPause = new(time);
    private readonly CancellationTokenSource _finishing = new();
    private volatile bool _urgentNews;
    private string? _lastFault;
    private string? _lastBypassed;

    public int Delivered => _courier.Delivered;

    /// <summary>Records that the clinic has refused in the last hour.</summary>
    public int Refused => _courier.Refused;

    /// <summary>Whether the last round ended because the link failed.</summary>
    public bool GaveUp { get; private set; }

    /// <summary>The pause that the clinic has asked for.</summary>
    public Pause RetryAfter { get; } = new(time);

    /// <summary>A record was added to the outbox. An urgent one cuts a back-off short.</summary>
    public void Notify(Urgency urgency)
    {
        if (urgency == Urgency.Urgent)
        {
            _urgentNews = true;
            _courier.MakeWay();
        }

        _wake.Release();
    }

    /// <summary>The clinic has answered something else, which cuts a back-off short.</summary>
    public void LinkIsBack()
    {
        _urgentNews = true;
        _wake.Release();
    }

    /// <summary>Sends a record that the disk refuses, on the caller's thread. True if the clinic has it.</summary>
    public bool Bypass(Parcel parcel)
    {
        var isUrgentNews = parcel.Record.Urgency == Urgency.Urgent && parcel.Record.Id != _lastBypassed;
        if (RetryAfter.Left > TimeSpan.Zero || (_bypassPause.Left > TimeSpan.Zero && !isUrgentNews))
        {
            return false;
        }

        _lastBypassed = parcel.Record.Id;
        var delivery = _courier.SendAsync(parcel).GetAwaiter().GetResult();
        RetryAfter.Begin(Backoff.Honoured(delivery.RetryAfter));
        _bypassPause.Begin(delivery.Outcome == DeliveryOutcome.Acknowledged ? TimeSpan.Zero : BypassGap);
        return delivery.Outcome == DeliveryOutcome.Acknowledged;
    }

    /// <summary>No more records will come: the service ends when all is sent, or plainly cannot be.</summary>
    public void Finish() => _finishing.Cancel();

    public async Task RunAsync(CancellationToken cancellation)
    {
        var (failures, lastTries) = (0, 0);
        while (true)
        {
            var (wasFinishing, delivered) = (_finishing.IsCancellationRequested, Delivered);
            (_urgentNews, _courier.IsLastRound) = (false, wasFinishing);
            var failure = await RoundAsync(cancellation);
            (failures, lastTries) = Delivered > delivered || failure is null ? (0, 0) : (failures, lastTries);
            GaveUp = failure is not null;
            if (failure is null)
            {
                if (wasFinishing)
                {
                    return;
                }

                await RestAsync(Courier.RefusalHolds, () => true, cancellation);
                continue;
            }

            // Nothing cuts the server's own Retry-After short, but a last round does not sit out a long one.
            var asked = Backoff.Honoured(failure.RetryAfter);
            RetryAfter.Begin(asked);
            if (!_finishing.IsCancellationRequested)
            {
                await RestAsync(asked, () => false, cancellation);
                var wait = Backoff.After(++failures, UrgentWaits(), Random.Shared.NextDouble());
                await RestAsync(_urgentNews ? TimeSpan.Zero : wait, () => _urgentNews, cancellation);
            }

            if (_finishing.IsCancellationRequested)
            {
                // Silence from a clinic that has taken records is more likely a lost packet than a dead server.
                var hopeless = failure.Outcome switch
                {
                    DeliveryOutcome.TimedOut => Delivered == 0 || lastTries >= Backoff.LastTries / 2,
                    DeliveryOutcome.Blocked => wasFinishing && (Delivered == 0 || failure.Link != LinkState.Offline),
                    _ => false,
                };
                if (hopeless || Backoff.BeforeLastTry(++lastTries, RetryAfter.Left) is not { } gap)
                {
                    return;
                }

                await Task.Delay(gap, time, cancellation);
            }
        }
    }

    public override void Dispose()
    {
        base.Dispose();
        _wake.Dispose();
        _finishing.Dispose();
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => RunAsync(stoppingToken);

    private async Task<Delivery?> RoundAsync(CancellationToken cancellation)
    {
        Delivery? failure;
        try
        {
            failure = await _courier.SendAllAsync(cancellation);
        }
        catch (IOException fault)
        {
            failure = new Delivery(DeliveryOutcome.Blocked, fault.Message.TrimEnd('.'));
        }

        // A week offline is one line in the log, not thousands.
        if (failure?.Why != _lastFault)
        {
            observer.Warn(failure is null ? "The clinic answers again." : $"Cannot send: {failure.Why}.");
            _lastFault = failure?.Why;
        }

        return failure;
    }

    private bool UrgentWaits()
    {
        try
        {
            return outbox.Waiting().FirstOrDefault()?.Urgency == Urgency.Urgent;
        }
        catch (IOException)
        {
            return true;
        }
    }

    /// <summary>Waits out a time, unless the uplink is finishing, or a new record is worth waking for.</summary>
    private async Task RestAsync(TimeSpan wait, Func<bool> worthWaking, CancellationToken cancellation)
    {
        if (wait <= TimeSpan.Zero)
        {
            return;
        }

        using var over = new CancellationTokenSource(wait, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(over.Token, _finishing.Token, cancellation);
        try
        {
            do
            {
                await _wake.WaitAsync(either.Token);
            }
            while (!worthWaking());
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            // The time is up, or the uplink is finishing.
        }
    }
}
