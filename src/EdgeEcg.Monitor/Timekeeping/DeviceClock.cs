using EdgeEcg.Formats.Flagged;

namespace EdgeEcg.Monitor.Timekeeping;

/// <summary>
/// The best known time: the boot's date plus the uptime. Once the true time is learnt, every date that was given out
/// in this boot can be put right, whatever the wall clock did meanwhile. Any thread may use it.
/// </summary>
internal sealed class DeviceClock
{
    // An HTTP date is cut to the second, and a smaller correction is not worth rewriting a record for.
    private static readonly TimeSpan Tolerance = TimeSpan.FromSeconds(2);

    // For this long after a time server has gone quiet, it still counts for more than the clinic.
    private static readonly TimeSpan SynchronisationHolds = TimeSpan.FromHours(1);

    // Older than this software, so the source has lost the time itself.
    private static readonly DateTimeOffset EarliestTrue = new(2025, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly MachineClock _machine;
    private readonly List<Boot> _earlier;
    private readonly DateTimeOffset _notBefore = DateTimeOffset.MinValue;
    private readonly Lock _lock = new();
    private Dating _dating;
    private Dating _replaced;
    private TimeSpan _replacedAt;
    private TimeSource _source;
    private TimeSpan _learntAt;

    /// <param name="boots">Those that were stored, the oldest first.</param>
    public DeviceClock(MachineClock machine, IReadOnlyList<Boot> boots)
    {
        _machine = machine;
        _earlier = [.. boots.Where(boot => boot.Id != machine.BootId)];
        if (_earlier.FindLastIndex(boot => boot.Source > TimeSource.Guess) is >= 0 and var known)
        {
            _notBefore = _earlier.Skip(known).Aggregate(_earlier[known].At, (at, boot) => at + boot.Lasted);
        }

        var present = boots.FirstOrDefault(boot => boot.Id == machine.BootId);
        (_source, _learntAt) = (present?.Source ?? TimeSource.Guess, present?.Lasted ?? default);
        LastRun = (present ?? _earlier.LastOrDefault()) is { Source: TimeSource.Guess } last
            ? new(last.Id, last.At)
            : null;
        _dating = _replaced = DatedAt(present?.At ?? Guess());
        Check();
    }

    /// <summary>What the last dates of the run before this one rest on. Null if they are final.</summary>
    public Dating? LastRun { get; }

    public DateTimeOffset Now => Read().Now;

    public Boot Boot
    {
        get
        {
            lock (_lock)
            {
                return new(_dating.Boot, _dating.BootedAt, _machine.Uptime(), _source);
            }
        }
    }

    public bool IsKnown => _source > TimeSource.Guess;

    /// <summary>Whether a server vouches for the time. Dates given before that may still be put right.</summary>
    public bool IsConfirmed => _source >= TimeSource.Clinic;

    /// <summary>The true time less the wall clock's, once that is known.</summary>
    public TimeSpan? Offset => IsKnown ? Now - _machine.Now() : null;

    public (DateTimeOffset Now, Dating Dating) Read()
    {
        var dating = Volatile.Read(ref _dating);
        return (dating.BootedAt + _machine.Uptime(), dating);
    }

    /// <summary>Follows the wall clock while nothing better is known, or while a time server keeps it.</summary>
    public void Check()
    {
        lock (_lock)
        {
            if (_machine.IsSynchronised())
            {
                Learn(TimeSource.TimeServer, _machine.Now());
            }

            if (!IsKnown)
            {
                Move(Guess(), Tolerance);
            }
        }
    }

    /// <param name="offset">The backup clock's time less the wall clock's.</param>
    public void LearnFromBackup(TimeSpan offset) => Learn(TimeSource.BackupClock, _machine.Now() + offset);

    /// <param name="doubt">How old <paramref name="now"/> may be, as for an answer over a slow link.</param>
    public void Learn(TimeSource source, DateTimeOffset now, TimeSpan doubt = default)
    {
        lock (_lock)
        {
            var uptime = _machine.Uptime();
            var overrules = source >= _source
                || (source == TimeSource.Clinic && uptime - _learntAt > SynchronisationHolds);
            if (overrules && now >= EarliestTrue && now < EarliestTrue.AddYears(200))
            {
                Move(now - uptime, Tolerance + doubt);
                (_source, _learntAt) = (source, uptime);
            }
        }
    }

    /// <summary>What a date that was just taken from <see cref="Now"/> rests on. Null when it is final.</summary>
    public Dating? DatingOf(DateTimeOffset justNow)
    {
        lock (_lock)
        {
            // The clock may have been put right between the caller's look at it and this call.
            var uptime = _machine.Uptime();
            var isStale = uptime - _replacedAt < TimeSpan.FromSeconds(10) && Miss(_replaced) < Miss(_dating);
            return isStale ? _replaced : IsConfirmed ? null : _dating;

            TimeSpan Miss(Dating one) => (one.BootedAt + uptime - justNow).Duration();
        }
    }

    /// <summary>
    /// Marks a new record with how sure its date is. One that is not of this moment, because it is told again after a
    /// restart, keeps the date that it has.
    /// </summary>
    public (FlaggedRecord Record, Dating? Dating) Date(FlaggedRecord record)
    {
        var madeSeconds = Math.Max(record.RaisedSeconds, record.EndSeconds);
        var made = record.RecordedAt.AddSeconds(madeSeconds - record.StartSeconds);
        var dating = DatingOf(made);
        var isFresh = (Correct(made, dating).At - Now).Duration() < TimeSpan.FromMinutes(10);
        var unsure = Correct(record.RecordedAt, isFresh ? dating : null).Unsure;
        return (record with { TimeUnsure = unsure || (record.TimeUnsure && !isFresh) }, isFresh ? dating : null);
    }

    /// <summary>A date by all that is known now, and whether it is still a guess.</summary>
    public (DateTimeOffset At, bool Unsure) Correct(DateTimeOffset at, Dating? dating)
    {
        if (dating is null)
        {
            return (at, at < EarliestTrue);
        }

        // A boot that never learnt the time at least ended before the next began.
        var boot = Boot;
        for (var i = _earlier.Count - 1; i >= 0 && boot.Id != dating.Boot; i--)
        {
            var latest = boot.At - _earlier[i].Lasted;
            boot = _earlier[i] is { Source: TimeSource.Guess } guess && guess.At > latest
                ? guess with { At = latest }
                : _earlier[i];
        }

        return boot.Id == dating.Boot
            ? (at + (boot.At - dating.BootedAt), boot.Source == TimeSource.Guess)
            : (at, true);
    }

    public FlaggedRecord Correct(FlaggedRecord record, Dating dating)
    {
        var (at, unsure) = Correct(record.RecordedAt, dating);
        return record with { RecordedAt = at, TimeUnsure = unsure };
    }

    private DateTimeOffset Guess() => _machine.Now() - _machine.Uptime() is var at && at > _notBefore ? at : _notBefore;

    // In whole milliseconds, as it is stored, so that a date which is already right moves by nothing.
    private Dating DatedAt(DateTimeOffset bootedAt) =>
        new(_machine.BootId, DateTimeOffset.FromUnixTimeMilliseconds(bootedAt.ToUnixTimeMilliseconds()));

    private void Move(DateTimeOffset bootedAt, TimeSpan ifBeyond)
    {
        if ((bootedAt - _dating.BootedAt).Duration() > ifBeyond)
        {
            (_replaced, _replacedAt) = (_dating, _machine.Uptime());
            Volatile.Write(ref _dating, DatedAt(bootedAt));
        }
    }
}
