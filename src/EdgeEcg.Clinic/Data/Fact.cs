using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EdgeEcg.Clinic.Data;

/// <summary>What one process of this installation leaves for the others. No backup holds it.</summary>
internal sealed class Fact
{
    /// <summary>The clinic as people reach it.</summary>
    public const string Address = "address";

    /// <summary>Present once waveforms may lie in S3.</summary>
    public const string Bucket = "bucket";

    public required string Name { get; init; }

    public required string Value { get; init; }

    public static Task SetAsync(ClinicDb db, string name, string value, CancellationToken cancellation) =>
        db.Database.ExecuteSqlAsync(
            $"""
            INSERT INTO "Facts" ("Name", "Value") VALUES ({name}, {value})
            ON CONFLICT ("Name") DO UPDATE SET "Value" = excluded."Value"
            """,
            cancellation);

    internal sealed class Table : IEntityTypeConfiguration<Fact>
    {
        public void Configure(EntityTypeBuilder<Fact> builder) => builder.HasKey(fact => fact.Name);
    }
}
