using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Data;

/// <summary>The clinic's files, which only their owner can read. Several processes may have them open.</summary>
internal sealed class StateFolder(string path)
{
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    private static readonly TimeSpan LongestLockWait = TimeSpan.FromMinutes(2);

    public string Root { get; } = Path.GetFullPath(path);

    public string DatabasePath => Path.Combine(Root, "clinic.db");

    /// <summary>The keys that protect cookies, kept so that a restart signs nobody out.</summary>
    public string KeysPath => Path.Combine(Root, "keys");

    public string ConnectionString => new SqliteConnectionStringBuilder { DataSource = DatabasePath }.ToString();

    /// <summary>Where the server last listened, for sign-in links that are made by another process.</summary>
    public Uri? LastAddress =>
        File.Exists(AddressPath) && Uri.TryCreate(File.ReadAllText(AddressPath), UriKind.Absolute, out var address)
            ? address
            : null;

    private string AddressPath => Path.Combine(Root, "address");

    public void RememberAddress(Uri address)
    {
        using var writer = new StreamWriter(OpenPrivate(AddressPath, FileMode.Create, FileShare.ReadWrite));
        writer.Write(address);
    }

    /// <summary>Makes what is missing, and brings the database up to this version.</summary>
    public async Task PrepareAsync(ClinicDb db, CancellationToken cancellation)
    {
        if (File.Exists(Root))
        {
            throw new IOException("It is a file, not a folder.");
        }

        CreatePrivateFolder(Root);
        CreatePrivateFolder(KeysPath);
        using var turn = await WaitForTurnAsync(cancellation);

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

        if (await db.Database.EnsureCreatedAsync(cancellation))
        {
            await db.Database.ExecuteSqlRawAsync("PRAGMA journal_mode = WAL", cancellation);
        }
    }

    /// <summary>Closes idle connections. The last one to close folds the journal into the database.</summary>
    public void Release()
    {
        using var connection = new SqliteConnection(ConnectionString);
        SqliteConnection.ClearPool(connection);
    }

    private static void CreatePrivateFolder(string path) => _ = OperatingSystem.IsWindows()
        ? Directory.CreateDirectory(path)
        : Directory.CreateDirectory(path, OwnerOnly | UnixFileMode.UserExecute);

    private static FileStream OpenPrivate(string path, FileMode mode, FileShare share)
    {
        var options = new FileStreamOptions { Mode = mode, Access = FileAccess.Write, Share = share };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = OwnerOnly;
        }

        return new FileStream(path, options);
    }

    /// <summary>A lock of the operating system, which ends with its process.</summary>
    private async Task<FileStream> WaitForTurnAsync(CancellationToken cancellation)
    {
        var lockPath = Path.Combine(Root, "clinic.lock");
        var pause = TimeSpan.FromMilliseconds(50);
        for (var waited = TimeSpan.Zero; ; waited += pause)
        {
            try
            {
                return OpenPrivate(lockPath, FileMode.OpenOrCreate, FileShare.None);
            }
            catch (IOException fault) when (IsHeldByAnother(fault) && waited < LongestLockWait)
            {
                await Task.Delay(pause, cancellation);
            }
        }
    }

    // EWOULDBLOCK on Linux and on macOS, and Windows' sharing violation.
    private static bool IsHeldByAnother(IOException fault) => (fault.HResult & 0xFFFF) is 11 or 35 or 32;
}
