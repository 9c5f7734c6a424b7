using Microsoft.Data.Sqlite;

namespace EdgeEcg.Monitor.Storing;

/// <summary>One connection to the outbox's database, at the present schema. For one thread at a time.</summary>
internal sealed class Database : IDisposable
{
    public const int PageBytes = 4096;

    // Step n brings the schema from version n to n + 1. Add steps; never change one that was released.
    // The bytes have a table of their own, so that counting an attempt does not write them to the SD card again.
    // Salvage knows each table by its columns.
    private static readonly string[] Migrations =
    [
        """
        CREATE TABLE records (
            sequence INTEGER PRIMARY KEY,
            id TEXT NOT NULL UNIQUE,
            kind TEXT NOT NULL,
            urgent INTEGER NOT NULL,
            recorded_at_ms INTEGER NOT NULL,
            attempts INTEGER NOT NULL DEFAULT 0,
            refusal TEXT
        ) STRICT;
        CREATE INDEX records_in_sending_order ON records (urgent DESC, sequence);
        CREATE TABLE bodies (
            sequence INTEGER PRIMARY KEY REFERENCES records ON DELETE CASCADE,
            bytes BLOB NOT NULL
        ) STRICT;
        """,
        """
        ALTER TABLE records ADD boot TEXT;
        ALTER TABLE records ADD booted_at_ms INTEGER;
        CREATE TABLE notes (
            sequence INTEGER PRIMARY KEY,
            kind TEXT NOT NULL,
            id TEXT NOT NULL,
            json TEXT NOT NULL,
            UNIQUE (kind, id)
        ) STRICT;
        """,
    ];

    private readonly SqliteConnection _connection;

    /// <summary>Opens the database, and makes it if there is none.</summary>
    /// <param name="alone">Locks every other process out, and so needs no file to share with them.</param>
    /// <exception cref="NotSupportedException">A newer version wrote it.</exception>
    public Database(string path, bool alone = false)
    {
        StateFolder.CreatePrivateFile(path);
        _connection = new SqliteConnection(
            new SqliteConnectionStringBuilder { DataSource = path, Pooling = false, ForeignKeys = true }.ToString());
        try
        {
            Prepare(alone);
        }
        catch
        {
            _connection.Dispose();
            throw;
        }
    }

    /// <summary>Does all of the work or none. Returns once it would survive a power cut.</summary>
    public void Commit(Action work)
    {
        using var transaction = _connection.BeginTransaction();
        work();
        transaction.Commit();
    }

    /// <summary>Runs statements, in which $1 is the first value. Gives the first value that they return.</summary>
    public object? Run(string sql, params object?[] values)
    {
        using var command = Command(sql, values);
        using var rows = command.ExecuteReader();
        var first = rows.Read() ? rows.GetValue(0) : null;
        while (rows.NextResult())
        {
            // Disposing the reader would run the remaining statements too, but would swallow their errors.
        }

        return first;
    }

    public List<T> Rows<T>(string sql, Func<SqliteDataReader, T> read, params object?[] values)
    {
        using var command = Command(sql, values);
        using var rows = command.ExecuteReader();
        var all = new List<T>();
        while (rows.Read())
        {
            all.Add(read(rows));
        }

        return all;
    }

    public void Dispose() => _connection.Dispose();

    private void Prepare(bool alone)
    {
        _connection.Open();
        Run($"PRAGMA locking_mode = {(alone ? "EXCLUSIVE" : "NORMAL")}");

        // FULL syncs the log at each commit, and secure_delete wipes a delivered waveform from the file. The log is
        // copied to the file after each commit, since SQLite drops without a word all that follows damage in a log.
        Run("PRAGMA synchronous = FULL; PRAGMA secure_delete = ON; PRAGMA cache_size = -512");
        Run("PRAGMA wal_autocheckpoint = 1");
        if (SchemaVersion() < Migrations.Length)
        {
            Run($"PRAGMA page_size = {PageBytes}; PRAGMA journal_mode = WAL");
            Commit(() =>
            {
                for (var version = SchemaVersion(); version < Migrations.Length; version++)
                {
                    Run($"{Migrations[version]} PRAGMA user_version = {version + 1};");
                }
            });
        }
    }

    private long SchemaVersion() => (long)Run("PRAGMA user_version")! switch
    {
        < 0 or > byte.MaxValue => throw new InvalidDataException("Its schema's version is garbled."),
        var version when version > Migrations.Length => throw new NotSupportedException(
            $"The outbox {_connection.DataSource} was written by a newer EdgeEcg (schema {version}): update."),
        var version => version,
    };

    private SqliteCommand Command(string sql, object?[] values)
    {
        var command = _connection.CreateCommand();
        command.CommandText = sql;
        for (var i = 0; i < values.Length; i++)
        {
            command.Parameters.AddWithValue($"${i + 1}", values[i] ?? DBNull.Value);
        }

        return command;
    }
}
