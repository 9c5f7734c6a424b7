using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Monitor.Timekeeping;

namespace EdgeEcg.Monitor.Sending;

/// <summary>Goes through the outbox, urgent first, and deletes what the clinic acknowledges.</summary>
internal sealed class Courier(
    Outbox outbox, IClinicLink link, DeviceClock clock, IUplinkObserver observer, TimeProvider time)
{
    /// <summary>A refused record is offered again after this long, in case the clinic was mended or updated.</summary>
    public static readonly TimeSpan RefusalHolds = TimeSpan.FromHours(1);

    // After this many broken uploads, the record itself may be the cause: too large for some proxy, say.
    private const int SuspectAfterAttempts = 12;

    // An urgent record goes with an unsure date rather than wait for more than this many questions about the time.
    private const int UrgentTimeTries = 3;

    // A routine upload that takes longer than this after an urgent record has come is broken off.
    private static readonly TimeSpan RoutineGrace = TimeSpan.FromSeconds(2);

    private readonly HashSet<string> _refused = [];
    private readonly Lock _making = new();
    private CancellationTokenSource? _routineUpload;
    private long _refusalsSince = time.GetTimestamp();
    private int _delivered;
    private int _timeQuestionsCut;
    private bool _clinicTellsNoTime;

    /// <summary>Someone waits for the records to go, so a server that hangs up on all else gets them too.</summary>
    public bool IsLastRound { get; set; }

    public int Delivered => Volatile.Read(ref _delivered);

    public int Refused => _refused.Count;

    /// <summary>An urgent record has come. On a slow link, the routine one under way could take minutes.</summary>
    public void MakeWay()
    {
        lock (_making)
        {
            _routineUpload?.CancelAfter(RoutineGrace);
            _routineUpload = null;
        }
    }

    /// <summary>Sends until all that can be sent is gone, or the link fails. Returns the failure, if any.</summary>
    public async Task<Delivery?> SendAllAsync(CancellationToken cancellation)
    {
        if (time.GetElapsedTime(_refusalsSince) >= RefusalHolds)
        {
            _refused.Clear();
            _refusalsSince = time.GetTimestamp();
        }

        // When one record fails, the least tried one shows whether the fault is that record's or the server's.
        var suspects = new Dictionary<string, OutboxEntry>();
        var probing = false;
        Delivery? failure = null;
        while (Next(suspects, probing) is { } entry)
        {
            if (await SendAsync(entry, cancellation) is not { } delivery)
            {
                continue;
            }

            var suspect = delivery.Outcome == DeliveryOutcome.Faulted
                || (delivery.Outcome is DeliveryOutcome.Interrupted or DeliveryOutcome.TimedOut
                    && entry.Attempts >= SuspectAfterAttempts);
            if (delivery.Outcome is DeliveryOutcome.Acknowledged or DeliveryOutcome.Refused)
            {
                // An urgent record gets another try between any two routine ones.
                probing = false;
                if (entry.Urgency == Urgency.Routine)
                {
                    suspects = suspects.Where(one => one.Value.Urgency == Urgency.Routine).ToDictionary();
                }
            }
            else if (suspect && !probing)
            {
                suspects.Add(entry.Id, entry);
                (probing, failure) = (true, delivery);
            }
            else
            {
                return delivery;
            }
        }

        return suspects.Count > 0 ? failure : null;
    }

    /// <summary>Sends a record that is not in the outbox.</summary>
    public async Task<Delivery> SendAsync(Parcel parcel)
    {
        if (parcel.Dating is not null && await ConfirmTimeAsync(parcel.Record.Urgency, default) is { } failure)
        {
            return failure;
        }

        parcel.Seal(clock);
        var (record, bytes) = (parcel.Record, parcel.Bytes);
        var delivery = await link.UploadAsync(record.Id, bytes, CancellationToken.None);
        if (delivery.Outcome == DeliveryOutcome.Acknowledged)
        {
            // A write that hung may yet put it there.
            outbox.Remove(record.Id);
            Count(new(record.Id, record.Kind, record.Urgency, record.RecordedAt, bytes.Length, 0, null));
        }

        return delivery;
    }

    // Asked anew for each record, so that an urgent one that comes meanwhile goes next.
    private OutboxEntry? Next(Dictionary<string, OutboxEntry> suspects, bool leastTried)
    {
        var waiting = outbox.Waiting().Where(entry => !suspects.ContainsKey(entry.Id) && !_refused.Contains(entry.Id));
        if (suspects.Values.Any(one => one is { Urgency: Urgency.Urgent, Attempts: < SuspectAfterAttempts }))
        {
            waiting = waiting.TakeWhile(entry => entry.Urgency == Urgency.Urgent);
        }

        return leastTried ? waiting.MinBy(entry => entry.Attempts) : waiting.FirstOrDefault();
    }

    /// <summary>A record's date cannot change once it was offered, so the time is asked first. Null to go on.</summary>
    private async Task<Delivery?> ConfirmTimeAsync(Urgency urgency, CancellationToken cancellation)
    {
        for (var tries = 0; !clock.IsConfirmed && !_clinicTellsNoTime && tries < UrgentTimeTries; tries++)
        {
            var answer = await link.AskTimeAsync(cancellation);
            _timeQuestionsCut = answer.Outcome == DeliveryOutcome.Interrupted ? _timeQuestionsCut + 1 : 0;
            _clinicTellsNoTime = (answer.Outcome == DeliveryOutcome.Acknowledged && !clock.IsConfirmed)
                || (IsLastRound && _timeQuestionsCut >= SuspectAfterAttempts);
            if (answer.Outcome is DeliveryOutcome.Blocked or DeliveryOutcome.Busy
                || (answer.Outcome != DeliveryOutcome.Acknowledged && urgency == Urgency.Routine))
            {
                return answer;
            }
        }

        return null;
    }

    /// <summary>Null when the record is gone already, or has made way for an urgent one.</summary>
    private async Task<Delivery?> SendAsync(OutboxEntry entry, CancellationToken cancellation)
    {
        using var upload = new CancellationTokenSource(Timeout.InfiniteTimeSpan, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(upload.Token, cancellation);
        try
        {
            Watch(entry.Urgency == Urgency.Routine ? upload : null);
            if (entry.Dating is not null && await ConfirmTimeAsync(entry.Urgency, either.Token) is { } failure)
            {
                return failure;
            }

            return (entry.Dating is null ? outbox.Read(entry.Id) : outbox.Seal(entry.Id, clock)) is { } bytes
                ? Settle(entry, await link.UploadAsync(entry.Id, bytes, either.Token))
                : null;
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return null;
        }
        finally
        {
            Watch(null);
        }
    }

    private void Watch(CancellationTokenSource? routineUpload)
    {
        lock (_making)
        {
            _routineUpload = routineUpload;
        }
    }

    private Delivery Settle(OutboxEntry entry, Delivery delivery)
    {
        switch (delivery.Outcome)
        {
            case DeliveryOutcome.Acknowledged:
                outbox.Remove(entry.Id);
                Count(entry with { RecordedAt = clock.Correct(entry.RecordedAt, entry.Dating).At });
                break;
            case DeliveryOutcome.Refused:
                _refused.Add(entry.Id);
                outbox.NoteAttempt(entry.Id, delivery.Why);
                observer.Warn($"The clinic refused record {entry.Id} ({delivery.Why}). It stays in the outbox.");
                break;
            case DeliveryOutcome.Faulted or DeliveryOutcome.Interrupted or DeliveryOutcome.TimedOut:
                outbox.NoteAttempt(entry.Id, null);
                break;
        }

        return delivery;
    }

    private void Count(OutboxEntry delivered)
    {
        Interlocked.Increment(ref _delivered);
        observer.OnDelivered(delivered);
    }
}
