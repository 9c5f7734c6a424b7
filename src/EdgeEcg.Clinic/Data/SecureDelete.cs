using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace EdgeEcg.Clinic.Data;

/// <summary>Has SQLite overwrite what it frees, so that an erased patient is gone from the file too.</summary>
internal sealed class SecureDelete : DbConnectionInterceptor
{
    // Only a backup reads for longer.
    private const int MostTries = 300;
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    public static SecureDelete Instance { get; } = new();

    /// <summary>The journal holds erased pages as they were, and cannot be emptied while anyone reads it.</summary>
    /// <returns>False if it was read for too long.</returns>
    public static async Task<bool> EmptyJournalAsync(ClinicDb db)
    {
        await db.Database.OpenConnectionAsync();
        await using var command = db.Database.GetDbConnection().CreateCommand();
        command.CommandText = "PRAGMA wal_checkpoint(TRUNCATE)";
        for (var tries = 1; await command.ExecuteScalarAsync() is not 0L; tries++)
        {
            if (tries == MostTries)
            {
                return false;
            }

            await Task.Delay(Pause);
        }

        return true;
    }

    public override void ConnectionOpened(DbConnection connection, ConnectionEndEventData eventData)
    {
        using var command = connection.CreateCommand();
        command.CommandText = "PRAGMA secure_delete = ON";
        command.ExecuteNonQuery();
    }

    public override Task ConnectionOpenedAsync(
        DbConnection connection, ConnectionEndEventData eventData, CancellationToken cancellationToken = default)
    {
        ConnectionOpened(connection, eventData);
        return Task.CompletedTask;
    }
}
