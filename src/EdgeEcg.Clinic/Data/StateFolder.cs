using EdgeEcg.Clinic.Live;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace EdgeEcg.Clinic.Data;

/// <summary>The clinic's files, which only their owner can read. Several processes may have them open.</summary>
internal sealed class StateFolder(string path) : ClinicDatabase
{
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    private static readonly TimeSpan LongestLockWait = TimeSpan.FromMinutes(2);

    public override string Name { get; } = Path.GetFullPath(path);

    public string DatabasePath => Path.Combine(Name, "clinic.db");

    public string ConnectionString => new SqliteConnectionStringBuilder { DataSource = DatabasePath }.ToString();

    public static FileStream OpenPrivate(string path, FileMode mode, FileShare share)
    {
        var options = new FileStreamOptions { Mode = mode, Access = FileAccess.Write, Share = share };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = OwnerOnly;
        }

        return new FileStream(path, options);
    }

    public override void AddTo(IServiceCollection services) => services
        .AddDbContext<ClinicDb, SqliteClinicDb>(
            db => db.UseSqlite(ConnectionString).AddInterceptors(SecureDelete.Instance))
        .AddSingleton<IChangeSignal, LocalChangeSignal>();

    public override Task<bool> HasClinicAsync(CancellationToken cancellation) =>
        Task.FromResult(File.Exists(DatabasePath));

    public override async Task<IAsyncDisposable> WaitForTurnAsync(CancellationToken cancellation)
    {
        if (File.Exists(Name))
        {
            throw new IOException("It is a file, not a folder.");
        }

        _ = OperatingSystem.IsWindows()
            ? Directory.CreateDirectory(Name)
            : Directory.CreateDirectory(Name, OwnerOnly | UnixFileMode.UserExecute);
        var turn = await LockAsync(cancellation);
        try
        {
            KeepDatabasePrivate();
            return turn;
        }
        catch
        {
            await turn.DisposeAsync();
            throw;
        }
    }

    /// <summary>Closes idle connections. The last one to close folds the journal into the database.</summary>
    public override async ValueTask DisposeAsync()
    {
        await using var connection = new SqliteConnection(ConnectionString);
        SqliteConnection.ClearPool(connection);
    }

    protected override async Task BeforeMigratingAsync(ClinicDb db, CancellationToken cancellation)
    {
        // EF Core would wait for ever on the lock of a migration that was killed. It is our turn, so none runs.
        await db.Database.ExecuteSqlRawAsync("DROP TABLE IF EXISTS __EFMigrationsLock", cancellation);
        await db.Database.ExecuteSqlRawAsync("PRAGMA journal_mode = WAL", cancellation);
    }

    // EWOULDBLOCK on Linux and on macOS, and Windows' sharing violation.
    private static bool IsHeldByAnother(IOException fault) => (fault.HResult & 0xFFFF) is 11 or 35 or 32;

    private void KeepDatabasePrivate()
    {
        // SQLite gives its journals the mode of the database. Closing a file drops the locks that this process has
        // on it, so one that exists is never opened here.
        if (!File.Exists(DatabasePath))
        {
            OpenPrivate(DatabasePath, FileMode.CreateNew, FileShare.ReadWrite).Dispose();
        }
        else if (!OperatingSystem.IsWindows() && File.GetUnixFileMode(DatabasePath) != OwnerOnly)
        {
            File.SetUnixFileMode(DatabasePath, OwnerOnly);
        }
    }

    private async Task<FileStream> LockAsync(CancellationToken cancellation)
    {
        var pause = TimeSpan.FromMilliseconds(50);
        for (var waited = TimeSpan.Zero; ; waited += pause)
        {
            try
            {
                return OpenPrivate(Path.Combine(Name, "clinic.lock"), FileMode.OpenOrCreate, FileShare.None);
            }
            catch (IOException fault) when (IsHeldByAnother(fault) && waited < LongestLockWait)
            {
                await Task.Delay(pause, cancellation);
            }
        }
    }
}
