using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Sending;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Monitor.Storing.Ring;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor;

/// <summary>
/// All that comes after the pipeline: it keeps what the switchboard tells, sends it, and shows in the condition how
/// that goes. Nothing here runs on the analysis thread but the handing over.
/// </summary>
internal sealed class BackOffice : IUplinkObserver, IDisposable
{
    private readonly Switchboard _board;
    private readonly DeviceStore _store;
    private readonly IMonitorObserver _observer;
    private readonly string _model;
    private readonly bool _canPause;
    private readonly SortedDictionary<string, int> _heldBack = [];
    private readonly WearKeeper _wearer;
    private readonly RecordKeeper _keeper;
    private readonly Clerk _clerk;
    private readonly RingRecorder? _recorder;
    private readonly Correspondent? _clinic;
    private readonly BackgroundService[] _regulars;
    private readonly Lock _counting = new();
    private (int All, int Urgent) _stored;

    /// <param name="model">The name that the status gives.</param>
    /// <param name="canPause">As <see cref="MonitorHost.CanPause"/>. The status then goes only at the end.</param>
    /// <param name="stop">From then on nothing waits for the disk.</param>
    public BackOffice(
        Switchboard board,
        DeviceStore store,
        IMonitorObserver observer,
        string model,
        bool canPause,
        CancellationToken stop)
    {
        (_board, _store, _observer, _model, _canPause) = (board, store, observer, model, canPause);
        _wearer = new WearKeeper(board, store);
        if (board is { IsLive: true, Settings.Profile: Profile.Home })
        {
            _ = new AlertKeeper(board, store);
        }

        var bounds = RingBoundsOf(board);
        if (board.Settings.Server is { } server)
        {
            _clinic = new Correspondent(board, server, store, _wearer, this, Describe, ringIsOn: bounds is not null);
        }

        _regulars = canPause ? [] : [.. _clinic?.Regulars ?? []];
        _keeper = new RecordKeeper(one => store.Outbox.Add(one.Record, one.Bytes, one.Dating), OnKept, board.Warn)
        {
            Bypass = parcel => _clinic?.Uplink.Bypass(parcel) ?? false,
            OnLost = () => store.Notes.CountLost(1),
        };
        stop.Register(_keeper.StopWaiting);
        _clerk = new Clerk(board, store) { RingBounds = bounds, OnRound = (Action)_wearer.Check + Show };
        if (bounds is not null)
        {
            _recorder = new RingRecorder(
                board, store.Ring, bounds, frames => board.IsLive ? store.Clock.Read() : (board.TimeAt(frames), null))
            {
                MayWait = canPause ? stop : new(canceled: true),
            };
            board.FramesCame += _recorder.Add;
        }
    }

    private IEnumerable<BackgroundService> Services =>
        new BackgroundService?[] { _keeper, _clerk, _recorder, _clinic?.Uplink }.OfType<BackgroundService>()
            .Concat(_regulars);

    /// <param name="onCrash">Called when one of its services fails, which only a fault of the software does.</param>
    public async Task StartAsync(Action onCrash)
    {
        // After the other parts, so that each hears of a record before it hears that the record is kept.
        _board.RecordMade += made =>
        {
            var (record, dating) = _board.IsLive ? _store.Clock.Date(made) : (made, null);
            _keeper.Offer(record, _canPause, dating);
        };
        _board.DayEnded += day =>
        {
            foreach (var (kind, count) in day.HeldBack)
            {
                _heldBack[kind] = _heldBack.GetValueOrDefault(kind) + count;
            }
        };
        foreach (var service in Services)
        {
            await service.StartAsync(CancellationToken.None);
            _ = service.ExecuteTask!.ContinueWith(
                _ => onCrash(), default, TaskContinuationOptions.OnlyOnFaulted, TaskScheduler.Default);
        }
    }

    /// <summary>At the stream's end: stores the rest and sends what it can, but after a stop only the status.</summary>
    /// <param name="patience">Gives up a disk that hangs.</param>
    public async Task FinishAsync(CancellationToken stop, CancellationToken patience)
    {
        _keeper.Finish();
        _recorder?.Finish();
        await Quietly(Task.WhenAll(_keeper.ExecuteTask!, _recorder?.ExecuteTask ?? Task.CompletedTask), patience);
        await Task.WhenAll(_regulars.Select(service => service.StopAsync(patience)));
        if (_clinic is not null)
        {
            try
            {
                await _clinic.FinishAsync(stop);
            }
            catch (OperationCanceledException) when (stop.IsCancellationRequested)
            {
                await Quietly(Task.Run(_clinic.SayFarewellAsync, patience), patience);
            }
        }

        await Task.WhenAll(Services.Except([_clerk]).Select(service => service.StopAsync(patience)));
        await _clerk.StopAsync(patience);
        await Task.WhenAll(Services.Select(service => service.ExecuteTask!).Where(task => task.IsFaulted));
    }

    /// <summary>Adds what became of the records. Call it after <see cref="FinishAsync"/>.</summary>
    public MonitorSummary Complete(MonitorSummary summary) => summary with
    {
        Flagged = _keeper.Kept,
        NotKept = _keeper.NotKept,
        HeldBack = _heldBack.Count > 0 ? _heldBack : summary.HeldBack,
        Damaged = _store.Damaged,
        Sent = _clinic?.Uplink.Delivered ?? 0,
        Waiting = Services.All(service => service.ExecuteTask!.IsCompleted) && Recount() is null ? _stored.All : null,
    };

    void IUplinkObserver.OnDelivered(OutboxEntry entry)
    {
        Show();
        _observer.OnDelivered(entry);
    }

    void IUplinkObserver.Warn(string message) => _board.Warn(message);

    public void Dispose()
    {
        _clinic?.Dispose();
        _recorder?.Dispose();
        _clerk.Dispose();
        _keeper.Dispose();
    }

    private static async Task Quietly(Task task, CancellationToken patience) =>
        await task.WaitAsync(patience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private static RingBounds? RingBoundsOf(Switchboard board)
    {
        var storage = board.Settings.Storage;
        var hours = storage.RingHours
            ?? (board is { IsLive: true, Settings.Profile: Profile.Home } ? StorageSettings.DefaultRingHours : 0);
        return hours == 0 ? null : new(TimeSpan.FromHours(hours), storage.RingMostBytes, storage.KeepFreeBytes);
    }

    private void OnKept(FlaggedRecord record)
    {
        _observer.OnFlagged(record);
        _clinic?.Uplink.Notify(record.Urgency);
        Show();
        _board.TellKept(record);
    }

    private DeviceStatus Describe()
    {
        Show();
        return DeviceStatuses.Of(_board.Condition, _board.Settings, _model, _store, _wearer.WearId);
    }

    /// <summary>Gives the disk's fault, if any, and then leaves the last count standing.</summary>
    private string? Recount()
    {
        try
        {
            _stored = _store.Outbox.Counts();
            return null;
        }
        catch (IOException fault)
        {
            return fault.Message;
        }
    }

    /// <summary>Brings the condition up to date. The parts have logged these faults in their own words.</summary>
    private void Show()
    {
        lock (_counting)
        {
            var diskFault = Recount() ?? _keeper.Fault ?? _clerk.Fault;
            var (stranded, refused, damaged) = (_keeper.Stranded, _clinic?.Uplink.Refused ?? 0, _store.Damaged);
            _board.Update(now => now with
            {
                Waiting = _stored.All + stranded.All,
                WaitingUrgent = _stored.Urgent + stranded.Urgent,
            });
            Name(DeviceFault.DiskFailing, diskFault);
            Name("outbox-damaged", damaged == 0 ? null : $"The outbox has lost {Words.Count(damaged, "record")}.");
            Name(
                DeviceFault.RecordsRefused,
                refused == 0 ? null : $"The clinic refused {Words.Count(refused, "record")}.");
        }

        void Name(string code, string? text) => _board.Update(
            now => now with { Faults = text is null ? now.Faults.Remove(code) : now.Faults.SetItem(code, text) });
    }
}
