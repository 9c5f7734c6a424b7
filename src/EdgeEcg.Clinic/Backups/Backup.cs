using System.Data;
using System.Data.Common;
using System.Text.Json;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Storage;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace EdgeEcg.Clinic.Backups;

/// <param name="Missing">The records whose waveforms were lost, or were erased from the bucket meanwhile.</param>
internal sealed record BackupResult(int Records, IReadOnlyList<string> Missing);

/// <summary>Copies the whole clinic as it was at one instant, and holds up nobody who uses it meanwhile.</summary>
internal sealed class Backup(ClinicDb db, IWaveformStore waveforms, AuditTrail audit, TimeProvider clock)
{
    private const int RowsInAnEntry = 1000;

    public async Task<BackupResult> WriteAsync(Stream output, CancellationToken stop)
    {
        await audit.WriteAsync(AuditKind.Export, "made a backup");
        await db.Database.OpenConnectionAsync(stop);
        var (connection, schema) = (db.Database.GetDbConnection(), Schema.Latest(db));
        await using var snapshot = connection is SqliteConnection sqlite
            ? sqlite.BeginTransaction(deferred: true)
            : await connection.BeginTransactionAsync(IsolationLevel.RepeatableRead, stop);
        await db.Database.UseTransactionAsync(snapshot, stop);
        using var file = new BackupFile.Writer(output);
        var label = new BackupLabel(BackupFile.Format, schema.Name, clock.UtcNow());
        file.Add(BackupFile.Label, JsonSerializer.SerializeToUtf8Bytes(label, BackupFile.Json));
        foreach (var table in schema.Copied)
        {
            await CopyAsync(snapshot, table, file, stop);
        }

        var result = await CopyWaveformsAsync(file, stop);
        file.Finish();
        return result;
    }

    private static async Task CopyAsync(
        DbTransaction snapshot, ITable table, BackupFile.Writer file, CancellationToken stop)
    {
        await using var command = snapshot.Connection!.CreateCommand();
        (command.Transaction, command.CommandTimeout) = (snapshot, 0);
        command.CommandText = $"SELECT {Schema.List(table.Columns)} FROM \"{table.Name}\"";
        await using var reader = await command.ExecuteReaderAsync(stop);
        List<Dictionary<string, object?>> rows = [];
        for (var (part, more) = (0, true); more;)
        {
            if (more = await reader.ReadAsync(stop))
            {
                rows.Add(table.Columns.Index().ToDictionary(
                    column => column.Item.Name, column => Value(reader, column.Index, Schema.TypeOf(column.Item))));
            }

            if (rows.Count == RowsInAnEntry || (!more && rows.Count > 0))
            {
                var json = JsonSerializer.SerializeToUtf8Bytes(rows, BackupFile.Json);
                file.Add($"{BackupFile.Tables}/{table.Name}/{part++}.json", json);
                rows.Clear();
            }
        }
    }

    /// <summary>By the model's type, since SQLite has only text and numbers.</summary>
    private static object? Value(DbDataReader reader, int at, Type type) => reader.IsDBNull(at) ? null
        : type == typeof(Guid) ? reader.GetGuid(at)
        : type == typeof(bool) ? reader.GetBoolean(at)
        : type == typeof(DateTime) ? DateTime.SpecifyKind(reader.GetDateTime(at), DateTimeKind.Utc)
        : type == typeof(DateTimeOffset) ? reader.GetFieldValue<DateTimeOffset>(at).ToUniversalTime()
        : type == typeof(DateOnly) ? reader.GetFieldValue<DateOnly>(at)
        : reader.GetValue(at);

    private async Task<BackupResult> CopyWaveformsAsync(BackupFile.Writer file, CancellationToken stop)
    {
        var (count, after, missing) = (0, long.MinValue, new List<string>());
        while (await db.Records.AsNoTracking().Where(record => record.Sequence > after)
            .OrderBy(record => record.Sequence).Take(RowsInAnEntry).ToListAsync(stop) is [.., var last] page)
        {
            foreach (var record in page)
            {
                try
                {
                    var bytes = await waveforms.GetAsync(record, stop);
                    file.Add($"{BackupFile.Records}/{record.Id}{BackupFile.RecordExtension}", bytes);
                }
                catch (WaveformLostException)
                {
                    // One that is lost must not keep all the others out of every backup.
                    missing.Add(record.Id);
                }
            }

            (count, after) = (count + page.Count, last.Sequence);
        }

        return new(count, missing);
    }
}
