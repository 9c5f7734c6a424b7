using EdgeEcg.Clinic.Data;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EdgeEcg.Clinic.Reading;

/// <summary>What one of the larger model packs made of a record's judged ten seconds. It is a machine's word.</summary>
internal sealed class SecondOpinion : ISiteOwned
{
    public required string RecordId { get; init; }

    public required string Pack { get; init; }

    public required Guid SiteId { get; init; }

    /// <summary>The pack's name and version, or "rules" when its network could not judge this ECG.</summary>
    public required string Model { get; init; }

    /// <summary>"normal", "abnormal" or "unreadable". Null when the pack could not be opened.</summary>
    public required string? Verdict { get; init; }

    public double? PAbnormal { get; init; }

    /// <summary>The SNOMED CT codes of its findings, with blanks between.</summary>
    public required string Codes { get; init; }

    public string[] Stated() => Codes.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    internal sealed class Table : IEntityTypeConfiguration<SecondOpinion>
    {
        public void Configure(EntityTypeBuilder<SecondOpinion> builder)
        {
            builder.ToTable("SecondOpinions").HasKey(opinion => new { opinion.RecordId, opinion.Pack });
            builder.HasOne<StoredRecord>().WithMany()
                .HasForeignKey(opinion => opinion.RecordId).HasPrincipalKey(record => record.Id);
        }
    }
}
