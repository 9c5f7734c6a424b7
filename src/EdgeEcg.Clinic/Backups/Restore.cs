using System.Data.Common;
using System.Security.Cryptography;
using System.Text.Json;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;

namespace EdgeEcg.Clinic.Backups;

/// <summary>Fills an empty clinic from a backup of either database, of this version or an older one.</summary>
internal sealed class Restore(ClinicDb db, ClinicDatabase database, AuditTrail audit, Bucket? bucket = null)
{
    /// <summary>Reads the whole file, so that a damaged one changes nothing.</summary>
    /// <exception cref="ClinicException">It is no backup, or not a whole one.</exception>
    public static BackupLabel Check(Stream file, CancellationToken stop)
    {
        try
        {
            BackupLabel? label = null;
            foreach (var (name, bytes) in BackupFile.Read(file))
            {
                stop.ThrowIfCancellationRequested();
                label ??= name == BackupFile.Label
                    ? JsonSerializer.Deserialize<BackupLabel>(bytes, BackupFile.Json)
                    : throw new InvalidDataException("It has no label.");
            }

            file.Position = 0;
            return label is { Format: BackupFile.Format }
                ? label
                : throw new ClinicException("A newer EdgeEcg made this backup: use that version.");
        }
        catch (Exception fault) when (fault is InvalidDataException or EndOfStreamException or JsonException
            or FormatException or OverflowException or ArgumentException or NotSupportedException)
        {
            throw new ClinicException($"This is no clinic's backup, or it is damaged or cut short. {fault.Message}");
        }
    }

    /// <summary>Gives the number of records.</summary>
    public async Task<int> ReadAsync(Stream file, BackupLabel label, CancellationToken stop)
    {
        var schema = Schema.Named(db, label.Schema);
        await using var turn = await database.WaitForTurnAsync(stop);
        if (await db.Users.AnyAsync(stop) || await db.Devices.AnyAsync(stop) || await db.Patients.AnyAsync(stop)
            || await db.Sites.CountAsync(stop) > 1)
        {
            throw new ClinicException($"There is a clinic in {database.Name} already. Restore into a new one.");
        }

        db.Database.SetCommandTimeout(0);
        await db.Database.MigrateAsync(schema.Name, stop);
        await using (var transaction = await db.Database.BeginTransactionAsync(stop))
        {
            await FillAsync(transaction.GetDbTransaction(), schema, file, stop);
            await transaction.CommitAsync(stop);
        }

        await db.Database.MigrateAsync(stop);
        await audit.WriteAsync(AuditKind.Change, $"restored the backup of {label.MadeAt:u}");
        return await db.Records.CountAsync(stop);
    }

    private static async Task InsertAsync(
        DbTransaction transaction, ITable table, IEnumerable<Func<IColumn, object?>> rows, CancellationToken stop)
    {
        var places = string.Join(", ", table.Columns.Select((_, index) => $"@p{index}"));
        var insert = $"INSERT INTO \"{table.Name}\" ({Schema.List(table.Columns)}) VALUES ({places})";
        foreach (var row in rows)
        {
            await using var command = transaction.Connection!.CreateCommand();
            (command.Transaction, command.CommandText) = (transaction, insert);
            foreach (var (index, column) in table.Columns.Index())
            {
                var value = row(column);
                value = value is string text ? StorableText.Of(text) : value;
                command.Parameters.Add(column.StoreTypeMapping.CreateParameter(command, $"@p{index}", value, true));
            }

            await command.ExecuteNonQueryAsync(stop);
        }
    }

    private static Func<IColumn, object?> RowOf(JsonElement row) => column =>
        row.GetProperty(column.Name) is { ValueKind: not JsonValueKind.Null } value
            ? value.Deserialize(Schema.TypeOf(column), BackupFile.Json)
            : null;

    private async Task FillAsync(DbTransaction transaction, Schema schema, Stream file, CancellationToken stop)
    {
        // A new clinic has a first site, and perhaps a key.
        await RunAsync(schema.Copied.Reverse().Select(table => $"DELETE FROM \"{table.Name}\""), stop);
        var tables = schema.Tables.ToDictionary(table => table.Name);
        foreach (var (name, bytes) in BackupFile.Read(file))
        {
            if (name.Split('/') is [BackupFile.Tables, var table, _])
            {
                using var rows = JsonDocument.Parse(bytes);
                await InsertAsync(transaction, tables[table], rows.RootElement.EnumerateArray().Select(RowOf), stop);
            }
            else if (name.Split('/') is [BackupFile.Records, var record])
            {
                var id = record[..^BackupFile.RecordExtension.Length];
                object Content(IColumn column) => column.Name == nameof(RecordContent.Bytes) ? bytes : id;
                await (bucket?.PutAsync(
                        S3WaveformStore.KeyOf(id, Convert.ToHexStringLower(SHA256.HashData(bytes))), bytes, stop)
                    ?? InsertAsync(transaction, tables[Schema.Waveforms], [Content], stop));
            }
        }

        if (db.Database.IsNpgsql())
        {
            // Rows that bring their own numbers do not move PostgreSQL's counters on.
            var counters = schema.Copied.Select(table => table.PrimaryKey!.Columns[0])
                .Where(key => Schema.TypeOf(key) == typeof(long) || Schema.TypeOf(key) == typeof(int))
                .Select(key => $"SELECT setval(pg_get_serial_sequence('\"{key.Table.Name}\"', '{key.Name}'), "
                    + $"max(\"{key.Name}\")) FROM \"{key.Table.Name}\"");
            await RunAsync([.. counters, .. schema.Tables.Select(table => $"ANALYZE \"{table.Name}\"")], stop);
        }
    }

    private Task<int> RunAsync(IEnumerable<string> statements, CancellationToken stop) =>
        db.Database.ExecuteSqlRawAsync(string.Join(';', statements), stop);
}
