using System.Collections.Concurrent;
using System.Security.Cryptography;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Timekeeping;
using Microsoft.Data.Sqlite;

namespace EdgeEcg.Monitor.Storing;

/// <summary>A record that waits, without its bytes.</summary>
/// <param name="Attempts">Uploads that reached a server and were not acknowledged.</param>
/// <param name="Refusal">Why the clinic last refused it, if it did.</param>
/// <param name="Dating">Null once its date is final.</param>
internal sealed record OutboxEntry(
    string Id,
    string Kind,
    Urgency Urgency,
    DateTimeOffset RecordedAt,
    long Bytes,
    int Attempts,
    string? Refusal,
    Dating? Dating = null);

/// <summary>
/// The records that the clinic has not yet acknowledged, in SQLite. Several threads and processes may use it at once.
/// Every fault of the disk or the database is an <see cref="IOException"/>, but sending needs only a readable disk.
/// </summary>
internal sealed class Outbox : IDisposable
{
    public const string FileName = "outbox.db";

    // Enough to know a record that is added again after a crash.
    private const int MostRemembered = 500;

    private readonly OutboxFile _file;

    // What a full disk did not take: records that were delivered, and final dates.
    private readonly ConcurrentDictionary<string, bool> _delivered = [];
    private readonly ConcurrentDictionary<string, (DateTimeOffset At, bool Unsure)> _dates = [];

    /// <summary>Opens the outbox in a state folder, and makes it if there is none.</summary>
    /// <param name="care">With it, a disk that fails now is no reason to refuse: each use tries again.</param>
    public Outbox(string stateFolder, OutboxCare? care = null)
    {
        _file = new OutboxFile(Path.Combine(stateFolder, FileName), care);
        Notes = new Notes(_file);
        try
        {
            _file.Use(_ => { });
        }
        catch (IOException fault) when (care is not null && fault.InnerException is not NotSupportedException)
        {
            // The next use says what is wrong.
        }
    }

    public Notes Notes { get; }

    /// <summary>Throws for a folder that is missing or may not be read, which must not pass for an empty one.</summary>
    public static bool ExistsIn(string stateFolder)
    {
        try
        {
            return Directory.GetFiles(stateFolder, FileName).Length > 0;
        }
        catch (DirectoryNotFoundException fault)
        {
            throw new IOException($"There is no state folder {stateFolder}. Give the monitor's with --state.", fault);
        }
    }

    /// <param name="sequence">Its place in the order. Null puts it last.</param>
    public static void Insert(Database into, FlaggedRecord record, byte[] bytes, Dating? dating, long? sequence) =>
        into.Run(
            """
            INSERT OR IGNORE INTO records (sequence, id, kind, urgent, recorded_at_ms, boot, booted_at_ms)
            SELECT $8, $1, $2, $3, $4, $6, $7
            WHERE NOT EXISTS (SELECT 1 FROM notes WHERE kind = 'delivered' AND id = $1);
            INSERT OR IGNORE INTO bodies SELECT sequence, $5 FROM records WHERE id = $1;
            """,
            record.Id,
            record.Kind,
            record.Urgency == Urgency.Urgent,
            record.RecordedAt.ToUnixTimeMilliseconds(),
            bytes,
            dating?.Boot,
            dating?.BootedAt.ToUnixTimeMilliseconds(),
            sequence);

    public int Count() => Counts().All;

    public (int All, int Urgent) Counts() => _file.Use(database =>
    {
        var (all, urgent) = database.Rows(
            "SELECT count(*), coalesce(sum(urgent), 0) FROM records", row => (row.GetInt32(0), row.GetInt32(1)))[0];
        foreach (var id in _delivered.Keys)
        {
            if (database.Run("SELECT urgent FROM records WHERE id = $1", id) is long wasUrgent)
            {
                (all, urgent) = (all - 1, urgent - (int)wasUrgent);
            }
        }

        return (all, urgent);
    });

    /// <summary>
    /// Returns once the record would survive a power cut. Adding it again changes nothing, even after its delivery.
    /// </summary>
    /// <param name="dating">What its date rests on, unless that is final.</param>
    public void Add(FlaggedRecord record, byte[] bytes, Dating? dating = null) =>
        _file.Use(database => database.Commit(() => Insert(database, record, bytes, dating, null)));

    /// <summary>What waits, in sending order: urgent first, then as flagged, whatever the wall clock did.</summary>
    public IEnumerable<OutboxEntry> Waiting()
    {
        // In pages, so that taking the first of a long queue is cheap and no lock is held between entries.
        foreach (var urgent in new[] { true, false })
        {
            for (var after = 0L; Page(urgent, after) is [.., var last] page; after = last.Sequence)
            {
                foreach (var (_, entry) in page.Where(row => !_delivered.ContainsKey(row.Entry.Id)))
                {
                    yield return entry;
                }
            }
        }
    }

    /// <summary>A record's bytes, or null if another sender has just delivered it, or damage has cost it.</summary>
    public byte[]? Read(string id) => _file.Use(database => Read(database, id));

    /// <summary>
    /// Gives a record its final date, and then its bytes as <see cref="Read(string)"/> does. The clinic knows a record
    /// by its checksum, so they never change again.
    /// </summary>
    public byte[]? Seal(string id, DeviceClock clock)
    {
        byte[]? bytes = null;
        try
        {
            _file.Use(database => database.Commit(() =>
            {
                bytes = null;
                var dating = database.Rows(
                    "SELECT boot, booted_at_ms FROM records WHERE id = $1", row => DatingAt(row, 0), id);
                if ((dating, Read(database, id)) is not ([{ } open], { } stored))
                {
                    bytes = Read(database, id);
                    return;
                }

                var record = FlaggedRecordCodec.Decode(stored);
                var (at, unsure) = _dates.GetOrAdd(id, clock.Correct(record.RecordedAt, open));
                bytes = FlaggedRecordCodec.Encode(record with { RecordedAt = at, TimeUnsure = unsure });
                database.Run(
                    """
                    UPDATE bodies SET bytes = $3
                    WHERE sequence = (SELECT sequence FROM records WHERE id = $1) AND bytes != $3;
                    UPDATE records SET recorded_at_ms = $2, boot = NULL, booted_at_ms = NULL WHERE id = $1;
                    """,
                    id,
                    at.ToUnixTimeMilliseconds(),
                    bytes);
            }));
            _dates.TryRemove(id, out _);
        }
        catch (IOException) when (bytes is not null)
        {
            // The date stays in memory, so that a resend has the same bytes.
        }

        return bytes;
    }

    public void Remove(string id)
    {
        _delivered[id] = true;
        Tidy();
    }

    /// <summary>Deletes the delivered records, as far as the disk allows.</summary>
    public void Tidy()
    {
        foreach (var id in _delivered.Keys)
        {
            if (!TryWrite(
                $$"""
                DELETE FROM records WHERE id = $1;
                INSERT OR IGNORE INTO notes (kind, id, json) VALUES ('delivered', $1, '{}');
                DELETE FROM notes WHERE sequence IN (SELECT sequence FROM notes WHERE kind = 'delivered'
                    ORDER BY sequence DESC LIMIT -1 OFFSET {{MostRemembered}});
                """,
                id))
            {
                return;
            }

            _delivered.TryRemove(id, out _);
            _dates.TryRemove(id, out _);
        }
    }

    public void NoteAttempt(string id, string? refusal) => TryWrite(
        "UPDATE records SET attempts = attempts + 1, refusal = coalesce($2, refusal) WHERE id = $1", id, refusal);

    public void Dispose() => _file.Dispose();

    private static byte[]? Read(Database database, string id)
    {
        var bytes = (byte[]?)database.Run("SELECT bytes FROM bodies JOIN records USING (sequence) WHERE id = $1", id);
        const int SumBytes = SHA256.HashSizeInBytes;
        return bytes is null || bytes.AsSpan().EndsWith(SHA256.HashData(bytes.AsSpan(..^SumBytes)))
            ? bytes
            : throw new InvalidDataException($"The record {id} is damaged.");
    }

    private static Dating? DatingAt(SqliteDataReader row, int column) => row.IsDBNull(column)
        ? null
        : new(row.GetString(column), DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(column + 1)));

    private bool TryWrite(string sql, params object?[] values)
    {
        try
        {
            _file.Use(database => database.Commit(() => database.Run(sql, values)));
            return true;
        }
        catch (IOException)
        {
            return false;
        }
    }

    private List<(long Sequence, OutboxEntry Entry)> Page(bool urgent, long after) =>
        _file.Use(database => database.Rows(
            """
            SELECT sequence, id, kind, recorded_at_ms, length(bytes), attempts, refusal, boot, booted_at_ms
            FROM records LEFT JOIN bodies USING (sequence)
            WHERE urgent = $1 AND sequence > $2 ORDER BY sequence LIMIT 32
            """,
            row => (row.GetInt64(0), new OutboxEntry(
                row.GetString(1),
                row.GetString(2),
                urgent ? Urgency.Urgent : Urgency.Routine,
                DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(3)),
                row.IsDBNull(4) ? throw new InvalidDataException("A record has lost its bytes.") : row.GetInt64(4),
                row.GetInt32(5),
                row.IsDBNull(6) ? null : row.GetString(6),
                DatingAt(row, 7))),
            urgent,
            after));
}
