using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EdgeEcg.Clinic.Data;

/// <summary>What an alert is about. The numbers are stored, and lists go by them.</summary>
internal enum AlertKind
{
    UrgentRecord = 1,
    Silent = 2,
    Unreadable = 3,
    FlatBattery = 4,
    RecordsStuck = 5,
}

/// <summary>Something that a person must acknowledge. It escalates until one does, or its cause ends.</summary>
internal sealed class Alert : ISiteOwned
{
    public Guid Id { get; init; } = Guid.CreateVersion7();

    public required Guid SiteId { get; init; }

    public Site Site { get; init; } = null!;

    public required AlertKind Kind { get; init; }

    public required Guid DeviceId { get; init; }

    public Device Device { get; init; } = null!;

    /// <summary>The urgent record that raised it. Null for an alert about the device itself.</summary>
    public string? RecordId { get; init; }

    public StoredRecord? Record { get; init; }

    /// <summary>Unique, so that one cause raises one alert whichever replica sees it. Null once resolved.</summary>
    public required string? Cause { get; set; }

    public required DateTime RaisedAt { get; init; }

    public DateTime? AcknowledgedAt { get; set; }

    public Guid? AcknowledgedById { get; set; }

    public StaffMember? AcknowledgedBy { get; init; }

    /// <summary>When the device was well again. An urgent record is never resolved, only acknowledged.</summary>
    public DateTime? ResolvedAt { get; set; }

    /// <summary>How many rounds of notifications have gone out.</summary>
    public int EscalationStep { get; set; }

    /// <summary>When the next round is due. Null once acknowledged or resolved.</summary>
    public required DateTime? NotifyAt { get; set; }

    internal sealed class Table : IEntityTypeConfiguration<Alert>
    {
        public void Configure(EntityTypeBuilder<Alert> builder)
        {
            builder.HasIndex(alert => alert.Cause).IsUnique();
            builder.HasIndex(alert => alert.NotifyAt);
            builder.HasIndex(alert => new { alert.AcknowledgedAt, alert.ResolvedAt, alert.SiteId });
            builder.HasIndex(alert => new { alert.Kind, alert.ResolvedAt });
            builder.HasIndex(alert => alert.RaisedAt);
            builder.HasOne(alert => alert.Site).WithMany().OnDelete(DeleteBehavior.Restrict);
            builder.HasOne(alert => alert.Record).WithMany()
                .HasPrincipalKey(record => record.Id).OnDelete(DeleteBehavior.Cascade);
        }
    }
}
