using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EdgeEcg.Clinic.Data;

/// <summary>A monitor, and what it last said of itself. It stays at one site.</summary>
internal sealed class Device : ISiteOwned
{
    public Guid Id { get; init; } = Guid.CreateVersion7();

    public required Guid SiteId { get; init; }

    public Site Site { get; init; } = null!;

    public required string Name { get; init; }

    /// <summary>The token itself is never stored. Null before enrolment, and once revoked.</summary>
    public string? TokenSha256 { get; set; }

    public required DateTime AddedAt { get; init; }

    public DateTime? RevokedAt { get; set; }

    /// <summary>When the last status message arrived, by the clinic's clock.</summary>
    public DateTime? StatusAt { get; set; }

    /// <summary>That message, less its episodes and summaries.</summary>
    public string? StatusJson { get; set; }

    /// <summary>"home" or "clinic", as last reported.</summary>
    public string? Profile { get; set; }

    /// <summary>Since when every status message has said that the ECG cannot be read.</summary>
    public DateTime? UnreadableSince { get; set; }

    /// <summary>Since when every status message has said that the battery is nearly flat.</summary>
    public DateTime? FlatSince { get; set; }

    /// <summary>Since when every status message has said that records do not get through.</summary>
    public DateTime? StuckSince { get; set; }

    public List<WearPeriod> WearPeriods { get; } = [];

    internal sealed class Table : IEntityTypeConfiguration<Device>
    {
        // No index on what a status message changes, so that PostgreSQL updates the row in place.
        public void Configure(EntityTypeBuilder<Device> builder)
        {
            builder.HasIndex(device => new { device.SiteId, device.Name }).IsUnique();
            builder.HasIndex(device => device.TokenSha256).IsUnique();
            builder.HasOne(device => device.Site).WithMany().OnDelete(DeleteBehavior.Restrict);
        }
    }
}

/// <summary>A code that has not been exchanged for its device's token yet.</summary>
internal sealed class EnrolmentCode
{
    public required string CodeSha256 { get; init; }

    public required Guid DeviceId { get; init; }

    public Device Device { get; init; } = null!;

    public required DateTime ExpiresAt { get; init; }

    internal sealed class Table : IEntityTypeConfiguration<EnrolmentCode>
    {
        public void Configure(EntityTypeBuilder<EnrolmentCode> builder) => builder.HasKey(code => code.CodeSha256);
    }
}
