using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace EdgeEcg.Clinic.Data;

/// <summary>Where the clinic's state lies: SQLite in a folder, or PostgreSQL. Several processes may use it.</summary>
internal abstract class ClinicDatabase : IAsyncDisposable
{
    /// <summary>For messages. It holds no secret.</summary>
    public abstract string Name { get; }

    public static ClinicDatabase Of(ClinicOptions options) => options switch
    {
        { Database: { } connection } => new PostgresDatabase(connection),
        { StateFolder: { } folder } when !string.IsNullOrWhiteSpace(folder) => new StateFolder(folder),
        _ => throw ClinicException.WrongUsage(
            $"Give the clinic's folder with --state, or its PostgreSQL database in {ClinicEnvironment.Database}."),
    };

    /// <summary>Adds the context, and the change signal that goes with it.</summary>
    public abstract void AddTo(IServiceCollection services);

    public abstract Task<bool> HasClinicAsync(CancellationToken cancellation);

    /// <summary>A lock that one process at a time has, and that ends with its process.</summary>
    public abstract Task<IAsyncDisposable> WaitForTurnAsync(CancellationToken cancellation);

    /// <summary>Makes what is missing, and brings the database up to this version.</summary>
    public async Task PrepareAsync(ClinicDb db, CancellationToken cancellation)
    {
        await using var turn = await WaitForTurnAsync(cancellation);
        var known = db.Database.GetMigrations().ToList();
        var applied = (await db.Database.GetAppliedMigrationsAsync(cancellation)).ToList();
        if (applied.Except(known).Any())
        {
            throw new InvalidDataException("A newer EdgeEcg wrote its database: use that version.");
        }

        if (known.Except(applied).Any())
        {
            await BeforeMigratingAsync(db, cancellation);

            // An index over years of records takes longer than any query.
            db.Database.SetCommandTimeout(0);
            await db.Database.MigrateAsync(cancellation);
        }
    }

    /// <summary>Saves new rows, all or none. The numbers that the database gives them may not be read back.</summary>
    /// <exception cref="DbUpdateException">One was refused.</exception>
    public virtual Task InsertAsync(ClinicDb db, IEnumerable<object> rows)
    {
        try
        {
            db.AddRange(rows);
        }
        catch (InvalidOperationException fault)
        {
            // EF Core refuses two rows with one key before the database can.
            throw new DbUpdateException("The rows were not saved.", fault);
        }

        return db.SaveChangesAsync();
    }

    public abstract ValueTask DisposeAsync();

    protected abstract Task BeforeMigratingAsync(ClinicDb db, CancellationToken cancellation);
}
