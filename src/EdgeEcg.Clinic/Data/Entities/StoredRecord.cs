using EdgeEcg.Formats.Flagged;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EdgeEcg.Clinic.Data;

/// <summary>What lists need of a record. Its bytes lie apart, so that a list never reads a waveform.</summary>
internal sealed class StoredRecord : ISiteOwned, IWorn
{
    /// <summary>The order of arrival, which no device's clock can upset.</summary>
    public long Sequence { get; init; }

    public required string Id { get; init; }

    public required Guid SiteId { get; init; }

    public Site Site { get; init; } = null!;

    public required Guid DeviceId { get; init; }

    public Device Device { get; init; } = null!;

    public Guid? PatientId { get; set; }

    public ClinicPatient? Patient { get; init; }

    /// <summary>True for a screening record, which names its person and so follows no wear period.</summary>
    public bool IsScreening { get; init; }

    /// <summary>True when its device did not know the time. Only a person can then say whose it is.</summary>
    public bool TimeUnsure { get; init; }

    /// <summary>The device's id for the episode that it shows, if any.</summary>
    public string? EpisodeId { get; init; }

    public required string Sha256 { get; init; }

    public required int SizeBytes { get; init; }

    public required DateTime ReceivedAt { get; init; }

    public required DateTime RecordedAt { get; init; }

    public required Urgency Urgency { get; init; }

    public required string Kind { get; init; }

    public required string Verdict { get; init; }

    public required string Headline { get; init; }

    public required double? HeartRateBpm { get; init; }

    public required double DurationSeconds { get; init; }

    /// <summary>Null while it waits to be read.</summary>
    public DateTime? SignedAt { get; set; }

    /// <summary>When a reader first had it on screen.</summary>
    public DateTime? OpenedAt { get; set; }

    public Guid? ClaimedById { get; set; }

    public StaffMember? ClaimedBy { get; init; }

    public DateTime? ClaimedUntil { get; set; }

    internal sealed class Table : IEntityTypeConfiguration<StoredRecord>
    {
        public void Configure(EntityTypeBuilder<StoredRecord> builder)
        {
            builder.HasKey(record => record.Sequence);
            builder.HasAlternateKey(record => record.Id);

            builder.HasIndex(record => new { record.SiteId, record.Sequence });
            builder.HasIndex(record => new { record.PatientId, record.RecordedAt });
            builder.HasIndex(record => new { record.DeviceId, record.RecordedAt });
            builder.HasIndex(record => record.ClaimedById).HasFilter("\"ClaimedById\" IS NOT NULL");
            builder.HasOne(record => record.Site).WithMany().OnDelete(DeleteBehavior.Restrict);
            builder.HasOne(record => record.Device).WithMany().OnDelete(DeleteBehavior.Restrict);
            builder.HasOne(record => record.Patient).WithMany().OnDelete(DeleteBehavior.Cascade);
        }
    }
}

/// <summary>A record exactly as its device sent it, when waveforms are kept in the database.</summary>
internal sealed class RecordContent
{
    public required string RecordId { get; init; }

    public required byte[] Bytes { get; init; }

    internal sealed class Table : IEntityTypeConfiguration<RecordContent>
    {
        public void Configure(EntityTypeBuilder<RecordContent> builder)
        {
            builder.ToTable("RecordContents").HasKey(content => content.RecordId);
            builder.HasOne<StoredRecord>().WithOne()
                .HasForeignKey<RecordContent>(content => content.RecordId)
                .HasPrincipalKey<StoredRecord>(record => record.Id);
        }
    }
}
