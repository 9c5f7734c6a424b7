using System.Collections.Concurrent;
using System.Threading.Channels;
using EdgeEcg.Analysis;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Storing;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor.Screening;

/// <summary>Who was screened, with the result, the ECG and the clinic's replies.</summary>
internal sealed class Register : BackgroundService
{
    public const string NotSaved = "screening-not-saved";
    public const string Damaged = "screening-damaged";

    // About 100 MB of ECGs, and weeks of a busy clinic.
    private const int MostEntries = 2000;

    // 160 kB each, held while the disk refuses them.
    private const int MostUnsavedEcgs = 50;

    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(10);

    private readonly Lock _lock = new();
    private readonly Switchboard _board;
    private readonly ScreeningFiles _files;
    private readonly List<Row> _rows = [];
    private readonly ConcurrentQueue<FlaggedRecord> _unsent = [];
    private readonly ConcurrentQueue<(string Id, long EndedAt)> _undated = [];
    private readonly Channel<bool> _wake = Channel.CreateBounded<bool>(1);
    private IReadOnlyList<ClinicMessage>? _messages;
    private long _lastNumber;
    private int _version = Random.Shared.Next();

    public Register(Switchboard board)
    {
        (_board, _files) = (board, new ScreeningFiles(board.Settings.State));
        Load();
        board.RecordKept += record => Change(record.Id, entry => entry with { InOutbox = true });
        board.Changed += FileReplies;
        board.Changed += Redate;
    }

    /// <summary>Changes whenever an entry does.</summary>
    public int Version => Volatile.Read(ref _version);

    public int Capacity { get; init; } = MostEntries;

    public void Add(Screened entry, FlaggedRecord? ecg)
    {
        lock (_lock)
        {
            _rows.Add(new Row(++_lastNumber, entry) { UnsavedEcg = ecg });
            if (entry.TimeUnsure)
            {
                _undated.Enqueue((entry.Id, _board.Time.GetTimestamp()));
            }

            foreach (var row in _rows.Where(row => row.UnsavedEcg is not null).SkipLast(MostUnsavedEcgs))
            {
                row.UnsavedEcg = null;
            }

            Touch();
        }
    }

    public Screened? Find(string id) => RowOf(id)?.Entry;

    /// <summary>The newest first, of those whose ID holds the text.</summary>
    public List<Screened> Latest(string search, int most)
    {
        lock (_lock)
        {
            var found = Enumerable.Reverse(_rows).Select(row => row.Entry)
                .Where(entry => entry.Person.Id.Contains(search, StringComparison.OrdinalIgnoreCase));
            return [.. found.Take(most)];
        }
    }

    /// <summary>The last person of this ID, if the sex differs or the age by more than a birthday.</summary>
    public Person? Namesake(Person person) =>
        Latest(person.Id, int.MaxValue).Find(entry => person.Is(entry.Person.Id))?.Person is { } earlier
        && (earlier.Sex != person.Sex || Math.Abs(earlier.AgeYears - person.AgeYears) > 1)
            ? earlier
            : null;

    /// <summary>Null when there is none, or its file is damaged.</summary>
    public FlaggedRecord? Ecg(string id) =>
        RowOf(id) is { } row ? row.UnsavedEcg ?? _files.ReadEcg(row.Number, id) : null;

    /// <summary>A flagged record that had not reached the outbox when the monitor last stopped.</summary>
    public FlaggedRecord? TakeUnsent() => _unsent.TryDequeue(out var record) ? record : null;

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        if (ExecuteTask is null or { IsCompleted: true })
        {
            TrySave();
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (await _wake.Reader.ReadAsync(stoppingToken))
        {
            while (!TrySave())
            {
                await Task.Delay(RetryAfter, _board.Time, stoppingToken);
            }
        }
    }

    private Row? RowOf(string id)
    {
        lock (_lock)
        {
            return _rows.FindLast(row => row.Entry.Id == id);
        }
    }

    private void Touch()
    {
        Interlocked.Increment(ref _version);
        _wake.Writer.TryWrite(true);
    }

    private void Change(string id, Func<Screened, Screened> change)
    {
        lock (_lock)
        {
            if (RowOf(id) is { } row && change(row.Entry) is var changed && changed != row.Entry)
            {
                row.Entry = changed;
                Touch();
            }
        }
    }

    // The clinic sends only its latest messages, so each is stored with its person as it comes.
    private void FileReplies()
    {
        var messages = _board.Condition.Messages;
        if (ReferenceEquals(Interlocked.Exchange(ref _messages, messages), messages))
        {
            return;
        }

        // An amended reply takes the place of the earlier one, which must no longer be acted on.
        foreach (var replies in messages.Where(one => one.RecordId is not null).GroupBy(one => one.RecordId!))
        {
            Change(
                replies.Key,
                entry => entry.Replies.SequenceEqual(replies) ? entry : entry with { Replies = [.. replies] });
        }
    }

    // What was recorded since the start is dated by the time that has passed, once the true time is known.
    private void Redate()
    {
        while (_board.Condition.KnownClockOffset is { } offset && _undated.TryDequeue(out var undated))
        {
            var endedAt = _board.Time.GetUtcNow() + offset - _board.Time.GetElapsedTime(undated.EndedAt);
            var at = endedAt.AddSeconds(-SampleClock.Seconds(EcgWindow.StandardFrames));
            Change(undated.Id, entry => entry with { At = at, TimeUnsure = false });
        }
    }

    private void Load()
    {
        var damaged = 0;
        foreach (var stored in _files.ReadAll())
        {
            _lastNumber = stored.Number;
            damaged += stored.IsDamaged ? 1 : 0;
            if (stored.Entry is { } entry)
            {
                _rows.Add(new Row(stored.Number, entry) { Saved = entry });
            }

            if (stored.Unsent is { } record)
            {
                _unsent.Enqueue(record);
            }
        }

        if (damaged > 0)
        {
            _board.SetFault(Damaged, $"{Words.Count(damaged, "screening")} in {_files.Folder} cannot be read.");
        }
    }

    private bool TrySave()
    {
        try
        {
            Prune();
            while (NextUnsaved() is { } row)
            {
                Save(row);
            }

            _board.SetFault(NotSaved, null);
            return true;
        }
        catch (Exception fault) when (StateFolder.IsFileFault(fault))
        {
            _board.SetFault(NotSaved, $"The list of people screened cannot be saved. {fault.Message}");
            return false;
        }
    }

    private Row? NextUnsaved()
    {
        lock (_lock)
        {
            return _rows.Find(row => !ReferenceEquals(row.Saved, row.Entry));
        }
    }

    // The ECG first, so that an entry on disk always has it.
    private void Save(Row row)
    {
        var entry = row.Entry;
        if (row.UnsavedEcg is { } ecg)
        {
            _files.Write(row.Number, ecg);
            row.UnsavedEcg = null;
        }

        _files.Write(row.Number, entry);
        row.Saved = entry;
    }

    private void Prune()
    {
        Row[] oldest;
        lock (_lock)
        {
            oldest = [.. _rows.SkipLast(Capacity).Where(row => !row.Entry.AwaitsOutbox)];
            _rows.RemoveAll(oldest.Contains);
        }

        foreach (var row in oldest.Where(row => row.Saved is not null))
        {
            _files.Delete(row.Number);
        }
    }

    private sealed class Row(long number, Screened entry)
    {
        public long Number => number;

        public Screened Entry { get; set; } = entry;

        /// <summary>The entry as the disk has it.</summary>
        public Screened? Saved { get; set; }

        public FlaggedRecord? UnsavedEcg { get; set; }
    }
}
