using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Npgsql;
using Npgsql.EntityFrameworkCore.PostgreSQL.Metadata;

namespace EdgeEcg.Clinic.Data;

/// <summary>
/// Inserts new rows of any of the model's tables in one statement, with an array for each column. Its text does not
/// depend on the number of rows, so it stays prepared, and each table's indexes are opened once.
/// </summary>
internal sealed class PostgresInsert(NpgsqlDataSource pool)
{
    private readonly ConcurrentDictionary<IEntityType, Table> _tables = new();
    private readonly ConcurrentDictionary<string, string> _statements = new();

    /// <exception cref="DbUpdateException">The server refused a row, and kept none.</exception>
    public async Task RunAsync(IModel model, IEnumerable<object> rows)
    {
        var parts = rows.GroupBy(row => row.GetType())
            .Select(same => (Table: _tables.GetOrAdd(model.FindEntityType(same.Key)!, Describe), Rows: same.ToList()))
            .OrderBy(part => part.Table.Name, StringComparer.Ordinal).ToList();
        var tables = parts.ConvertAll(part => part.Table);
        await using var command = pool.CreateCommand(_statements.GetOrAdd(
            string.Join(' ', tables.Select(table => table.Name)), static (_, all) => Statement(all), tables));
        foreach (var (table, own) in parts)
        {
            foreach (var column in table.Columns)
            {
                command.Parameters.Add(new() { Value = column.ValuesOf(own) });
            }
        }

        try
        {
            await command.ExecuteNonQueryAsync();
        }
        catch (PostgresException fault)
        {
            throw new DbUpdateException("The rows were not saved.", fault);
        }
    }

    /// <summary>Foreign keys are checked when the whole statement ends, so the tables may come in any order.</summary>
    private static string Statement(List<Table> tables)
    {
        var number = 0;
        var inserts = tables.Select((table, index) =>
        {
            var names = string.Join(", ", table.Columns.Select(column => column.Name));
            var arrays = string.Join(", ", table.Columns.Select(column => $"${++number}::{column.StoreType}[]"));
            return $"t{index} AS (INSERT INTO \"{table.Name}\" ({names}) SELECT * FROM unnest({arrays}))";
        });
        return $"WITH {string.Join(", ", inserts)} SELECT";
    }

    private static Table Describe(IEntityType type) => new(
        type.GetTableName()!,
        [
            .. type.GetProperties()
                .Where(property =>
                    NpgsqlPropertyExtensions.GetValueGenerationStrategy(property) == NpgsqlValueGenerationStrategy.None)
                .Select(property => new Column(property)),
        ]);

    private sealed record Table(string Name, Column[] Columns);

    private sealed class Column(IProperty property)
    {
        private readonly IClrPropertyGetter _getter = property.GetGetter();
        private readonly Func<object?, object?>? _convert = property.GetTypeMapping().Converter?.ConvertToProvider;
        private readonly Type _array =
            ArrayOf(property.GetTypeMapping().Converter?.ProviderClrType ?? property.ClrType);

        public string Name { get; } = $"\"{property.GetColumnName()}\"";

        public string StoreType { get; } = property.GetColumnType();

        public Array ValuesOf(List<object> rows)
        {
            var values = Array.CreateInstanceFromArrayType(_array, rows.Count);
            for (var i = 0; i < rows.Count; i++)
            {
                var value = _getter.GetClrValue(rows[i]);
                value = _convert is null ? value : _convert(value);
                values.SetValue(value is string text ? StorableText.Of(text) : value, i);
            }

            return values;
        }

        private static Type ArrayOf(Type type) => type.IsValueType
            ? typeof(Nullable<>).MakeGenericType(Nullable.GetUnderlyingType(type) ?? type).MakeArrayType()
            : type.MakeArrayType();
    }
}
