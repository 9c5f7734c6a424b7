using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Monitor.Storing.Ring;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor.Sending;

/// <summary>All that passes between a monitor and its clinic: records, the status, and what a reply asks.</summary>
internal sealed class Correspondent : IDisposable
{
    // A stop is not held up for longer by telling the clinic why it comes.
    private static readonly TimeSpan FarewellPatience = TimeSpan.FromSeconds(3);

    private readonly Switchboard _board;
    private readonly WearKeeper _wearer;
    private readonly HttpClinicLink _link;
    private readonly StatusMessages _statuses;
    private readonly Reporter _reporter;
    private readonly RequestDesk _desk;

    /// <param name="describe">The status as it is now, without accounts.</param>
    public Correspondent(
        Switchboard board,
        ServerAddress server,
        DeviceStore store,
        WearKeeper wearer,
        IUplinkObserver observer,
        Func<DeviceStatus> describe,
        bool ringIsOn)
    {
        (_board, _wearer) = (board, wearer);
        _link = new HttpClinicLink(server, board.Settings.Token, board.Settings.UploadTimeout, board.Time)
        {
            Clock = store.Clock,
            OnOutcome = ShowLink,
        };
        Uplink = new Uplink(store.Outbox, _link, store.Clock, observer, board.Time);
        _statuses = new StatusMessages(store, _link, describe, board.Warn, board.Time) { OnReply = TakeUp };
        _reporter = new Reporter(board, _statuses.SendAsync, Uplink.RetryAfter);
        _desk = new RequestDesk(board, store, ringIsOn, () => Uplink.Notify(Urgency.Routine), _reporter.Notify);
        wearer.Changed += _reporter.Notify;
        board.DayEnded += _ => _reporter.Notify();
        board.EpisodeEnded += episode =>
        {
            if (episode.Urgent)
            {
                _reporter.Notify();
            }
        };
        board.Update(now => now with { Link = LinkState.Connecting });
    }

    public Uplink Uplink { get; }

    /// <summary>What runs beside the uplink for as long as the stream does.</summary>
    public IEnumerable<BackgroundService> Regulars => [_reporter, _desk];

    /// <summary>At the signal's own end: sends what waits, then the status, and then what its reply asks for.</summary>
    /// <remarks>The <see cref="Regulars"/> have stopped, and the ring is written.</remarks>
    public async Task FinishAsync(CancellationToken stop)
    {
        stop.ThrowIfCancellationRequested();
        Uplink.Finish();
        await Uplink.ExecuteTask!.WaitAsync(stop);
        if (Uplink.GaveUp || _reporter.IsPaused)
        {
            return;
        }

        await _statuses.SendLastAsync(stop);
        if (_desk.Serve(ringIsComplete: true, stop))
        {
            await Uplink.RunAsync(stop);
            await _statuses.SendLastAsync(stop);
        }
    }

    /// <summary>At a stop: one quick status, with the last accounts and perhaps a flat battery.</summary>
    public async Task SayFarewellAsync()
    {
        if (_board.Condition.Link == LinkState.Online && !_reporter.IsPaused)
        {
            using var patience = new CancellationTokenSource(FarewellPatience);
            Task sending = _statuses.SendAsync(patience.Token);
            await sending.WaitAsync(patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public void Dispose()
    {
        _desk.Dispose();
        _reporter.Dispose();
        Uplink.Dispose();
        _link.Dispose();
    }

    private void TakeUp(StatusReply reply)
    {
        _wearer.TakeUp(reply);
        _desk.Take(reply.Requests);
    }

    private void ShowLink(Delivery delivery)
    {
        var before = _board.Condition.Link;
        _board.Update(now => now with
        {
            Link = delivery.Link,
            Faults = delivery.Link switch
            {
                LinkState.BadCertificate => now.Faults.SetItem("bad-certificate", $"There is {delivery.Why}."),
                LinkState.Offline => now.Faults,
                _ => now.Faults.Remove("bad-certificate"),
            },
        });
        if (delivery.Reply is not null && before != LinkState.Online)
        {
            Uplink.LinkIsBack();
        }
    }
}
