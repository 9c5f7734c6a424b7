using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Timekeeping;
using Microsoft.Extensions.Hosting;
using Threading = System.Threading;

namespace EdgeEcg.Monitor.Storing;

/// <summary>A record on its way to the disk.</summary>
internal sealed class Parcel(FlaggedRecord record, Dating? dating)
{
    private byte[]? _bytes;

    public FlaggedRecord Record { get; private set; } = record;

    /// <summary>Null once its date is final.</summary>
    public Dating? Dating { get; private set; } = dating;

    /// <exception cref="InvalidDataException">The record is outside the format's limits.</exception>
    public byte[] Bytes => _bytes ??= FlaggedRecordCodec.Encode(Record);

    /// <summary>As <see cref="Outbox.Seal"/>.</summary>
    public void Seal(DeviceClock clock)
    {
        if (Dating is not null)
        {
            (Record, Dating, _bytes) = (clock.Correct(Record, Dating), null, null);
        }
    }
}

/// <summary>
/// Writes flagged records to disk on a thread of its own, so that a slow or failing disk never stalls the ECG.
/// Meanwhile they wait in a bounded queue, and any that is given up is counted and said.
/// </summary>
/// <param name="store">Makes a record durable, or throws an <see cref="IOException"/>.</param>
/// <param name="onKept">Called when a record is safe: on disk, or by the <see cref="Bypass"/> at the clinic.</param>
internal sealed class RecordKeeper(Action<Parcel> store, Action<FlaggedRecord> onKept, Action<string> warn)
    : BackgroundService
{
    /// <summary>Over five minutes of the densest flagging, in at most 21 MB.</summary>
    public const int Capacity = 32;

    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(2);

    // Also the lock, and what both threads wait on.
    private readonly List<Parcel> _queue = [];
    private Parcel? _writing;
    private volatile string? _fault;
    private bool _hurried;
    private bool _finishing;
    private int _offered;
    private int _kept;

    /// <summary>Tries to take a record that the disk refuses straight to the clinic. True if it arrived.</summary>
    public Func<Parcel, bool> Bypass { get; init; } = _ => false;

    /// <summary>Called for each record that is given up.</summary>
    public Action OnLost { get; init; } = () => { };

    /// <summary>Why the disk takes no records, while it does not.</summary>
    public string? Fault => _fault;

    /// <summary>The records that wait in memory for a failing disk.</summary>
    public (int All, int Urgent) Stranded
    {
        get
        {
            lock (_queue)
            {
                return _fault is null ? default : (_queue.Count, _queue.Count(IsUrgent));
            }
        }
    }

    public int Kept => Volatile.Read(ref _kept);

    /// <summary>Records that were flagged and are not on disk. Once finished, those that were lost.</summary>
    public int NotKept => _offered - Kept;

    /// <summary>Queues a record. When the queue is full, the oldest routine record makes room.</summary>
    /// <param name="mayWait">
    /// True for a source that can be paused, as a replay can. It then waits for a disk that is slow but works, so that
    /// nothing is lost and its lines always come in the same order.
    /// </param>
    public void Offer(FlaggedRecord record, bool mayWait, Dating? dating = null)
    {
        Parcel? dropped = null;
        lock (_queue)
        {
            _offered++;
            _queue.Add(new(record, dating));
            if (_queue.Count > Capacity + 1)
            {
                // Among urgent records, the onset tells more than the latest repeat.
                dropped = _queue.Find(queued => !IsUrgent(queued) && queued != _writing) ?? _queue[^1];
                _queue.Remove(dropped);
            }

            Threading.Monitor.PulseAll(_queue);
            while (mayWait && (_queue.Count > 0 || _writing is not null) && _fault is null && !_hurried)
            {
                Threading.Monitor.Wait(_queue);
            }
        }

        if (dropped is not null)
        {
            SayLost(dropped, "the disk is not taking records, and memory holds no more");
        }
    }

    /// <summary>From now on <see cref="Offer"/> never waits, so that a disk that hangs cannot hold up a stop.</summary>
    public void StopWaiting()
    {
        lock (_queue)
        {
            _hurried = true;
            Threading.Monitor.PulseAll(_queue);
        }
    }

    /// <summary>Gives each queued record one more try, after which the service ends.</summary>
    public void Finish()
    {
        lock (_queue)
        {
            (_hurried, _finishing) = (true, true);
            Threading.Monitor.PulseAll(_queue);
        }
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        OwnThread.Run("Outbox writer", () =>
        {
            using var stopping = stoppingToken.Register(Finish);
            try
            {
                while (Take() is { } parcel)
                {
                    Keep(parcel);
                }
            }
            finally
            {
                Finish();
            }
        });

    private static bool IsUrgent(Parcel parcel) => parcel.Record.Urgency == Urgency.Urgent;

    // A record stays in the queue until it is safe, so that an urgent one can pass it between two tries.
    private Parcel? Take()
    {
        lock (_queue)
        {
            _writing = null;
            Threading.Monitor.PulseAll(_queue);
            while (_queue.Count == 0 && !_finishing)
            {
                Threading.Monitor.Wait(_queue);
            }

            return _writing = _queue.Find(IsUrgent) ?? _queue.FirstOrDefault();
        }
    }

    private void Keep(Parcel parcel)
    {
        var lastTry = Volatile.Read(ref _finishing);
        string? fault;
        try
        {
            fault = TryStore(parcel) is { } refusal && !Bypass(parcel) ? refusal : null;
        }
        catch (InvalidDataException invalid)
        {
            (fault, lastTry) = (invalid.Message, true);
        }

        lock (_queue)
        {
            if (fault is not null && !lastTry)
            {
                _ = _finishing || Threading.Monitor.Wait(_queue, RetryAfter);
                return;
            }

            _queue.Remove(parcel);
        }

        if (fault is not null)
        {
            SayLost(parcel, fault.TrimEnd('.'));
            return;
        }

        Interlocked.Increment(ref _kept);
        onKept(parcel.Record);
    }

    private string? TryStore(Parcel parcel)
    {
        string? fault = null;
        try
        {
            store(parcel);
        }
        catch (IOException refusal)
        {
            fault = refusal.Message;
        }

        if (_fault is null != fault is null)
        {
            lock (_queue)
            {
                _fault = fault;
                Threading.Monitor.PulseAll(_queue);
            }

            warn(fault is null ? "The disk takes records again." : $"{fault} Flagged records wait in memory.");
        }

        return fault;
    }

    // Without its kind or urgency, since this line goes to the log.
    private void SayLost(Parcel parcel, string why)
    {
        warn($"The record {parcel.Record.Id} was not kept: {why}.");
        OnLost();
    }
}
