using EdgeEcg.Clinic.Access;
using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;

namespace EdgeEcg.Clinic.Data;

// EF Core finds a provider's migrations by the type of the context, so each has its own.
internal sealed class SqliteClinicDb(DbContextOptions<SqliteClinicDb> options, Caller caller)
    : ClinicDb(options, caller);

internal sealed class PostgresClinicDb(DbContextOptions<PostgresClinicDb> options, Caller caller)
    : ClinicDb(options, caller)
{
    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder)
    {
        base.ConfigureConventions(configurationBuilder);

        // Text sorts by its bytes, as in SQLite. That is quicker too, and no update of the C library can change it.
        configurationBuilder.Properties<string>().UseCollation("C");
    }
}

/// <summary>Lets <c>dotnet ef</c> see the models.</summary>
internal sealed class DesignTimeClinicDb
    : IDesignTimeDbContextFactory<SqliteClinicDb>, IDesignTimeDbContextFactory<PostgresClinicDb>
{
    private static Caller Operator => new(new HttpContextAccessor());

    SqliteClinicDb IDesignTimeDbContextFactory<SqliteClinicDb>.CreateDbContext(string[] args) => Sqlite();

    PostgresClinicDb IDesignTimeDbContextFactory<PostgresClinicDb>.CreateDbContext(string[] args) => Postgres();

    public static SqliteClinicDb Sqlite() =>
        new(new DbContextOptionsBuilder<SqliteClinicDb>().UseSqlite().Options, Operator);

    public static PostgresClinicDb Postgres() =>
        new(new DbContextOptionsBuilder<PostgresClinicDb>().UseNpgsql().Options, Operator);
}
