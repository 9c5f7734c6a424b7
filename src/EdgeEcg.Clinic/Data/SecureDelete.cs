using System.Data.Common;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace EdgeEcg.Clinic.Data;

/// <summary>Has SQLite overwrite what it frees, so that an erased patient is gone from the file too.</summary>
internal sealed class SecureDelete : DbConnectionInterceptor
{
    public static SecureDelete Instance { get; } = new();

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
