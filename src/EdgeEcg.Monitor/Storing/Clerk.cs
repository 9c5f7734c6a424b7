using EdgeEcg.Monitor.Storing.Ring;
using EdgeEcg.Monitor.Timekeeping;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor.Storing;

/// <summary>
/// Does the small jobs that touch the disk, on a thread of its own: it writes the notes as they come, minds the clock,
/// and keeps the ring within its bounds.
/// </summary>
internal sealed class Clerk : BackgroundService
{
    private static readonly TimeSpan RoundEvery = TimeSpan.FromSeconds(2);

    // After a restart without the time, the clock goes on from the last of these. Each costs the card 55 kB.
    private static readonly TimeSpan NoteBootEvery = TimeSpan.FromHours(1);
    private static readonly TimeSpan UnknownTimeIsFault = TimeSpan.FromMinutes(10);

    private readonly Switchboard _board;
    private readonly DeviceStore _store;
    private readonly TimeSpan _startedAt;

    // Never disposed of, since a thread that hung on the disk may set it after the end. It holds no handle.
    private readonly ManualResetEventSlim _wake = new();
    private readonly Lock _hearing = new();
    private readonly TaskCompletionSource _begun = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private TimeSpan? _backupOffset;
    private Boot? _noted;

    public Clerk(Switchboard board, DeviceStore store)
    {
        (_board, _store, _startedAt) = (board, store, store.Clock.Boot.Lasted);
        store.Notes.Changed += _wake.Set;
        board.EpisodeEnded += episode => Keep(NoteKinds.Episodes, episode.Id, episode, episode.Start, episode.Seconds);
        board.DayEnded += day => Keep(NoteKinds.Summaries, day.Id, day, day.Start, day.Seconds);
        if (board.IsLive)
        {
            board.Changed += HearBackupClock;
            board.RecordKept += _ => NoteBoot();
        }
    }

    /// <summary>Null while the ring is off.</summary>
    public RingBounds? RingBounds { get; init; }

    /// <summary>Called at the end of each round.</summary>
    public Action OnRound { get; init; } = () => { };

    /// <summary>Why the disk takes no notes, while it does not.</summary>
    public string? Fault { get; private set; }

    /// <summary>A service that is stopped before the pool has begun it never runs, and the last round must.</summary>
    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await Task.WhenAny(_begun.Task.WaitAsync(cancellationToken), ExecuteTask ?? Task.CompletedTask);
        await base.StopAsync(cancellationToken);
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => OwnThread.Run("Clerk", () =>
    {
        _begun.SetResult();
        using var stopping = stoppingToken.Register(_wake.Set);
        for (var isLast = false; !isLast;)
        {
            _wake.Reset();
            isLast = stoppingToken.IsCancellationRequested;
            if (_board.IsLive)
            {
                MindClock(isLast);
                _store.KeepReserve();
            }

            Fault = _store.Notes.TryFlush()?.Message;
            _store.Outbox.Tidy();
            TrimRing();
            OnRound();
            _ = isLast || _wake.Wait(RoundEvery, CancellationToken.None);
        }

        _store.Notes.TryFlush();
    });

    private void Keep<T>(NoteKind<Dated<T>> kind, string id, T item, DateTimeOffset start, double seconds)
    {
        try
        {
            // What is told before the start was left over by a run that was killed.
            var dating = !_board.IsLive ? null
                : ExecuteTask is null ? _store.Clock.LastRun
                : _store.Clock.DatingOf(start.AddSeconds(seconds));
            if (!_store.Notes.Put(kind, id, new Dated<T>(item, dating)))
            {
                _board.Warn($"The account {id} was not kept: the disk takes none, and memory holds no more.");
            }
        }
        catch (ArgumentException)
        {
            _board.Warn($"The account {id} was not kept: it holds a value that is no number.");
        }

        NoteBoot();
    }

    // If this boot or the next never learns the time, how long this one lasted is all that puts them in order.
    private void NoteBoot()
    {
        if (_board.IsLive)
        {
            _store.NoteBoot();
        }
    }

    // Only as it changes: once the wall clock has stepped, an old offset is wrong by the step.
    private void HearBackupClock()
    {
        lock (_hearing)
        {
            if (_board.Condition.BackupClockOffset is { } offset && offset != _backupOffset)
            {
                _backupOffset = offset;
                _store.Clock.LearnFromBackup(offset);
            }
        }
    }

    private void MindClock(bool isLast)
    {
        var clock = _store.Clock;
        clock.Check();
        var (boot, offset) = (clock.Boot, clock.Offset);
        if (isLast || _noted is null || (_noted.At, _noted.Source) != (boot.At, boot.Source)
            || boot.Lasted - _noted.Lasted > NoteBootEvery)
        {
            _noted = boot;
            _store.NoteBoot();
        }

        _board.Update(now => (offset - now.KnownClockOffset)?.Duration() < TimeSpan.FromSeconds(0.5)
            ? now
            : now with { KnownClockOffset = offset });
        _board.SetFault(
            "clock-unknown",
            clock.IsKnown || boot.Lasted - _startedAt < UnknownTimeIsFault
                ? null
                : "The device does not know the time. Its dates are put right if it learns it before the next boot.");
    }

    private void TrimRing()
    {
        try
        {
            if (RingBounds is not null)
            {
                _store.Ring.Trim(RingBounds, _store.Clock);
            }
        }
        catch (Exception fault) when (StateFolder.IsDiskFault(fault))
        {
            _board.SetFault(RingRecorder.FaultCode, $"The ring cannot be kept within its bounds. {fault.Message}");
        }
    }
}
