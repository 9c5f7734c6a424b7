using EdgeEcg.Clinic.Data;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EdgeEcg.Clinic.Reading;

/// <summary>What a physician made of the device's word. The numbers are stored.</summary>
internal enum Decision
{
    Confirmed = 1,
    Corrected = 2,
    DismissedAsNormal = 3,
    DismissedAsArtefact = 4,

    /// <summary>Nobody saw the ECG, so this says nothing of whether the device was right.</summary>
    ClosedAsLost = 5,
}

/// <summary>What a physician calls the ECG as a whole. The numbers are stored.</summary>
internal enum Conclusion
{
    Normal = 1,
    Borderline = 2,
    Abnormal = 3,
    Unreadable = 4,
}

/// <summary>A signed reading. It is never changed: an amendment is a whole new one, with the next version.</summary>
internal sealed class StoredReading : ISiteOwned
{
    public long Id { get; init; }

    public required Guid SiteId { get; init; }

    public required string RecordId { get; init; }

    public StoredRecord Record { get; init; } = null!;

    /// <summary>From 1. The highest stands.</summary>
    public required int Version { get; init; }

    public required Guid SignerId { get; init; }

    /// <summary>As it was at the signing.</summary>
    public required string SignerName { get; init; }

    public required DateTime SignedAt { get; init; }

    public required Decision Decision { get; init; }

    public required Conclusion Conclusion { get; init; }

    /// <summary>For the clinic. It never goes to the device.</summary>
    public string? Note { get; init; }

    /// <summary>What the physician wrote for the device's page.</summary>
    public string? Reply { get; init; }

    public string? AmendmentReason { get; init; }

    public List<StoredStatement> Statements { get; init; } = [];

    /// <summary>What the physician stated, in the order of <see cref="Vocabulary"/>.</summary>
    public IEnumerable<StoredStatement> Stated() =>
        Statements.Where(statement => statement.ByReader).OrderBy(statement => Vocabulary.PlaceOf(statement.Code));

    /// <summary>Makes a save throw, should any code change a signed row.</summary>
    internal static void Freeze(EntityTypeBuilder builder)
    {
        foreach (var property in builder.Metadata.GetProperties())
        {
            property.SetAfterSaveBehavior(PropertySaveBehavior.Throw);
        }
    }

    internal sealed class Table : IEntityTypeConfiguration<StoredReading>
    {
        public void Configure(EntityTypeBuilder<StoredReading> builder)
        {
            builder.ToTable("Readings");

            // Of two who sign or amend at once, this lets one through.
            builder.HasIndex(reading => new { reading.RecordId, reading.Version }).IsUnique();
            builder.HasIndex(reading => new { reading.SiteId, reading.SignedAt });
            builder.HasIndex(reading => reading.SignedAt);
            builder.HasOne(reading => reading.Record).WithMany().HasPrincipalKey(record => record.Id);
            builder.HasOne<StaffMember>().WithMany().HasForeignKey(reading => reading.SignerId)
                .OnDelete(DeleteBehavior.Restrict);
            builder.HasMany(reading => reading.Statements).WithOne().HasForeignKey(statement => statement.ReadingId);
            Freeze(builder);
        }
    }
}

/// <summary>A finding that the device, the physician or both stated.</summary>
internal sealed class StoredStatement : ISiteOwned
{
    public long ReadingId { get; init; }

    public required Guid SiteId { get; init; }

    public required string Code { get; init; }

    public required string Name { get; init; }

    public required bool ByDevice { get; init; }

    public required bool ByReader { get; init; }

    internal sealed class Table : IEntityTypeConfiguration<StoredStatement>
    {
        public void Configure(EntityTypeBuilder<StoredStatement> builder)
        {
            builder.ToTable("ReadingStatements").HasKey(statement => new { statement.ReadingId, statement.Code });
            StoredReading.Freeze(builder);
        }
    }
}
