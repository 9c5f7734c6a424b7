using EdgeEcg.Clinic.Data;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Migrations;

namespace EdgeEcg.Clinic.Backups;

/// <summary>The tables as one migration leaves them. Both providers' migrations have the same names.</summary>
/// <param name="Tables">Each comes after those that it points to.</param>
internal sealed record Schema(string Name, IReadOnlyList<ITable> Tables)
{
    public const string Waveforms = "RecordContents";

    /// <summary>Waveforms travel as files, and facts belong to one installation.</summary>
    public IEnumerable<ITable> Copied => Tables.Where(table => table.Name is not (Waveforms or nameof(ClinicDb.Facts)));

    public static Schema Latest(ClinicDb db) => Named(db, NameOf(db.Database.GetMigrations().Last()));

    /// <exception cref="ClinicException">This version does not know it.</exception>
    public static Schema Named(ClinicDb db, string name)
    {
        var all = db.GetService<IMigrationsAssembly>();
        var type = all.Migrations.SingleOrDefault(migration => NameOf(migration.Key) == name).Value
            ?? throw new ClinicException("A newer EdgeEcg made this backup: use that version.");
        var model = all.CreateMigration(type, db.Database.ProviderName!).TargetModel;
        List<ITable> tables = [];
        HashSet<ITable> seen = [];
        foreach (var table in db.GetService<IModelRuntimeInitializer>().Initialize(model).GetRelationalModel().Tables)
        {
            Add(table);
        }

        return new(name, tables);

        void Add(ITable table)
        {
            if (seen.Add(table))
            {
                table.ForeignKeyConstraints.ToList().ForEach(link => Add(link.PrincipalTable));
                tables.Add(table);
            }
        }
    }

    public static string List(IEnumerable<IColumn> columns) =>
        string.Join(", ", columns.Select(column => $"\"{column.Name}\""));

    public static Type TypeOf(IColumn column) =>
        Nullable.GetUnderlyingType(column.ProviderClrType) ?? column.ProviderClrType;

    private static string NameOf(string migrationId) => migrationId.Split('_', 2)[1];
}
