using System.Data.Common;
using EdgeEcg.Clinic.Live;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Npgsql;

namespace EdgeEcg.Clinic.Data;

/// <summary>A PostgreSQL database, which any number of replicas share. It must exist, and may be empty.</summary>
internal sealed class PostgresDatabase : ClinicDatabase
{
    // An advisory lock belongs to one database. This one's number is "EdgeEcg" in ASCII.
    private const long TurnLock = 0x45646765456367;

    private readonly NpgsqlConnectionStringBuilder _settings;
    private readonly PostgresInsert _insert;

    public PostgresDatabase(string connectionString)
    {
        _settings = Parse(connectionString);
        Name = $"the database {_settings.Database ?? _settings.Username} on {_settings.Host}:{_settings.Port}";
        Pool = NpgsqlDataSource.Create(_settings);
        _insert = new(Pool);
    }

    public override string Name { get; }

    public NpgsqlDataSource Pool { get; }

    /// <summary>The operator's settings, over the clinic's own defaults.</summary>
    public static NpgsqlConnectionStringBuilder Parse(string connectionString)
    {
        var settings = new NpgsqlConnectionStringBuilder
        {
            ApplicationName = "edge-ecg",

            // Four replicas then fit PostgreSQL's default of 100 connections.
            MaxPoolSize = 20,
            MaxAutoPrepare = 200,

            // The clinic leaves nothing in a pooled session.
            NoResetOnClose = true,
            GssEncryptionMode = GssEncryptionMode.Disable,
        };
        try
        {
            var given = new DbConnectionStringBuilder { ConnectionString = connectionString };
            foreach (string key in given.Keys)
            {
                settings[key] = given[key];
            }
        }
        catch (Exception fault) when (fault is ArgumentException or KeyNotFoundException)
        {
            // The parser's own message may quote a part of the password.
            settings.Host = null;
        }

        return settings.Host is { Length: > 0 } ? settings : throw ClinicException.WrongUsage(
            "The connection string cannot be read, or has a keyword that Npgsql does not know. "
            + "Write it as Host=NAME;Database=NAME;Username=NAME;Password=SECRET.");
    }

    public override void AddTo(IServiceCollection services) => services
        .AddDbContextPool<ClinicDb, PostgresClinicDb>(db => db.UseNpgsql(Pool).AddInterceptors(StorableText.Instance))
        .AddSingleton<IChangeSignal>(_ => new PostgresChangeSignal(this));

    public override async Task<bool> HasClinicAsync(CancellationToken cancellation)
    {
        await using var command = Pool.CreateCommand("""SELECT to_regclass('"Sites"') IS NOT NULL""");
        return await command.ExecuteScalarAsync(cancellation) is true;
    }

    public override async Task<IAsyncDisposable> WaitForTurnAsync(CancellationToken cancellation) =>
        await OpenSessionAsync($"SELECT pg_advisory_lock({TurnLock})", cancellation);

    /// <summary>A connection outside the pool, so that what its first command sets up ends with it.</summary>
    public async Task<NpgsqlConnection> OpenSessionAsync(string sql, CancellationToken cancellation)
    {
        var own = new NpgsqlConnectionStringBuilder(_settings.ConnectionString) { Pooling = false, KeepAlive = 30 };
        var connection = new NpgsqlConnection(own.ConnectionString);
        try
        {
            await connection.OpenAsync(cancellation);
            await using var command = new NpgsqlCommand(sql, connection) { CommandTimeout = 0 };
            await command.ExecuteNonQueryAsync(cancellation);
            return connection;
        }
        catch
        {
            await connection.DisposeAsync();
            throw;
        }
    }

    public override Task InsertAsync(ClinicDb db, IEnumerable<object> rows) => _insert.RunAsync(db.Model, rows);

    public override ValueTask DisposeAsync() => Pool.DisposeAsync();

    protected override async Task BeforeMigratingAsync(ClinicDb db, CancellationToken cancellation)
    {
        await using var command = Pool.CreateCommand("SHOW server_encoding");
        if (await command.ExecuteScalarAsync(cancellation) is not "UTF8")
        {
            throw new InvalidDataException("Names in any script need a database with the encoding UTF8.");
        }
    }
}
