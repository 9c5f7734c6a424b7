using Microsoft.Data.Sqlite;
using static SQLitePCL.raw;

namespace EdgeEcg.Monitor.Storing;

/// <summary>What an outbox may do to keep itself working.</summary>
/// <param name="Claim">Holds the state folder while a damaged file is replaced, or throws if a monitor has it.</param>
/// <param name="OnMended">Hears how many records the damage cost.</param>
/// <param name="MakeRoom">Frees some of the disk. False when nothing is left to give up.</param>
/// <param name="Patience">As <see cref="DeviceStore.Patience"/>.</param>
internal sealed record OutboxCare(
    Func<IDisposable?> Claim, Action<int> OnMended, Func<bool> MakeRoom, TimeSpan? Patience = null);

/// <summary>
/// Lends the database to one thread at a time, and makes every fault an <see cref="IOException"/>. Given the care, it
/// first makes room on a full disk, or mends a damaged file, and does the work again.
/// </summary>
internal sealed class OutboxFile(string path, OutboxCare? care) : IDisposable
{
    // The check reads the whole file, and the ECG waits for it. In a larger one, damage is found as it is met.
    private const long MostCheckedBytes = 64 << 20;

    // SQLITE_IOERR_SHMSIZE.
    private const int NoRoomToShare = SQLITE_IOERR | (19 << 8);

    private readonly DiskLane _lane = new(care?.Patience);
    private Database? _database;
    private bool _checked;
    private volatile bool _disposed;

    public void Use(Action<Database> work) => Use(database =>
    {
        work(database);
        return true;
    });

    /// <param name="work">Throws an <see cref="InvalidDataException"/> for damage that SQLite does not notice.</param>
    public T Use<T>(Func<Database, T> work) => _lane.Run(() => UseWithCare(work));

    public void Dispose()
    {
        // A write that hangs on a dying disk must not keep the process from ending.
        _disposed = true;
        _lane.RunUnlessBusy(Close);
    }

    // Garbled cells can pass SQLite's own checks, and then show as a missing table or a value of the wrong type.
    private static bool IsDamage(Exception fault) => fault
        is SqliteException { SqliteErrorCode: SQLITE_CORRUPT or SQLITE_NOTADB or SQLITE_ERROR }
        or InvalidDataException or InvalidCastException or InvalidOperationException or ArgumentOutOfRangeException
        or OverflowException;

    private T UseWithCare<T>(Func<Database, T> work)
    {
        for (var (mended, alone) = (false, false); ;)
        {
            try
            {
                return work(Open(alone));
            }
            catch (Exception fault) when (care is not null && !mended && IsDamage(fault))
            {
                mended = true;
                Mend(care);
            }
            catch (Exception fault) when (IsDamage(fault) || fault is SqliteException or NotSupportedException)
            {
                if (MadeRoomFor(fault))
                {
                    continue;
                }

                // Even reading needs a little room for SQLite's shared file, and what waits must still get out.
                if (alone || fault is not SqliteException { SqliteExtendedErrorCode: NoRoomToShare })
                {
                    throw Unusable(fault);
                }

                alone = true;
            }
            finally
            {
                if (alone)
                {
                    Close();
                }
            }
        }
    }

    private bool MadeRoomFor(Exception fault) =>
        fault is SqliteException { SqliteErrorCode: SQLITE_FULL or SQLITE_IOERR or SQLITE_CANTOPEN }
        && care?.MakeRoom() == true;

    private IOException Unusable(Exception fault) => new(
        fault is NotSupportedException ? fault.Message : $"The outbox {path} cannot be used. {fault.Message}", fault);

    private Database Open(bool alone)
    {
        if (_disposed)
        {
            throw new IOException($"The outbox {path} is closed.");
        }

        if (_database is null && care is not null && Salvage.WasCutShort(path))
        {
            using var claim = care.Claim();
            Salvage.Swap(path);
        }

        _database ??= new Database(path, alone);
        if (care is not null && !_checked)
        {
            _checked = true;
            if (new FileInfo(path).Length <= MostCheckedBytes && _database.Run("PRAGMA integrity_check(1)") is not "ok")
            {
                throw new InvalidDataException("It is damaged.");
            }
        }

        return _database;
    }

    private void Mend(OutboxCare care)
    {
        try
        {
            using var claim = care.Claim();
            Close();
            care.OnMended(SalvageWithRoom());
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or SqliteException)
        {
            throw new IOException($"The outbox {path} is damaged, and cannot be mended now. {fault.Message}", fault);
        }
    }

    private int SalvageWithRoom()
    {
        while (true)
        {
            try
            {
                return Salvage.Mend(path);
            }
            catch (SqliteException fault)
            {
                if (!MadeRoomFor(fault))
                {
                    throw;
                }
            }
        }
    }

    private void Close()
    {
        _database?.Dispose();
        _database = null;
    }
}
