using System.Net;
using EdgeEcg.Clinic.Data;
using Npgsql;

namespace EdgeEcg.Clinic.Load;

/// <summary>A new database on a PostgreSQL server of this machine. Disposing of it drops it.</summary>
internal sealed class ScratchDatabase : IAsyncDisposable
{
    private readonly string _server;

    private ScratchDatabase(NpgsqlConnectionStringBuilder server)
    {
        ConnectionString = new NpgsqlConnectionStringBuilder(server.ConnectionString) { Database = Name }.ToString();
        (server.Pooling, server.CommandTimeout) = (false, 0);
        server.Database ??= "postgres";
        _server = server.ConnectionString;
    }

    public string Name { get; } = $"edge_ecg_scratch_{Guid.NewGuid():N}";

    public string ConnectionString { get; }

    /// <summary>By its spelling alone: no name is looked up. A path is a Unix socket's folder.</summary>
    public static bool IsLoopback(string hosts) => hosts.Split(',', StringSplitOptions.TrimEntries).All(host =>
        host.StartsWith('/') || host == "localhost"
        || (IPEndPoint.TryParse(host, out var end) && IPAddress.IsLoopback(end.Address)));

    /// <param name="template">What it starts as a copy of. Nobody may be connected to that.</param>
    public static async Task<ScratchDatabase> CreateAsync(
        string server, ScratchDatabase? template = null, CancellationToken cancellation = default)
    {
        var settings = PostgresDatabase.Parse(server);
        if (!IsLoopback(settings.Host!))
        {
            throw ClinicException.WrongUsage(
                $"A load is for this machine only, and {settings.Host} is not a loopback address.");
        }

        var scratch = new ScratchDatabase(settings);
        cancellation.ThrowIfCancellationRequested();
        await scratch.TellServerAsync(
            $"CREATE DATABASE {scratch.Name} TEMPLATE {template?.Name ?? "template0"} ENCODING 'UTF8'");
        return scratch;
    }

    /// <summary>Ends every session, and refuses new ones until <see cref="ReopenAsync"/>.</summary>
    public async Task CloseAsync()
    {
        await TellServerAsync($"ALTER DATABASE {Name} ALLOW_CONNECTIONS false");
        await TellServerAsync(
            $"SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE datname = '{Name}'");
    }

    public Task ReopenAsync() => TellServerAsync($"ALTER DATABASE {Name} ALLOW_CONNECTIONS true");

    public async ValueTask DisposeAsync() => await TellServerAsync($"DROP DATABASE IF EXISTS {Name} WITH (FORCE)");

    private async Task TellServerAsync(string sql)
    {
        await using var connection = new NpgsqlConnection(_server);
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand(sql, connection);
        await command.ExecuteNonQueryAsync();
    }
}
