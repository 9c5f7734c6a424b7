using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EdgeEcg.Clinic.Data;

/// <summary>A reader's reply to a record. Whose it is follows from the record, each time that a device asks.</summary>
internal sealed class DeviceMessage : ISiteOwned
{
    public const int LongestText = 1000;

    public Guid Id { get; init; } = Guid.CreateVersion7();

    public required Guid SiteId { get; init; }

    /// <summary>The device that sent the record.</summary>
    public required Guid DeviceId { get; init; }

    public required string RecordId { get; init; }

    public StoredRecord Record { get; init; } = null!;

    public required DateTime At { get; init; }

    public required string Text { get; init; }

    /// <summary>When a device first fetched it.</summary>
    public DateTime? DeliveredAt { get; set; }

    internal sealed class Table : IEntityTypeConfiguration<DeviceMessage>
    {
        public void Configure(EntityTypeBuilder<DeviceMessage> builder)
        {
            builder.HasIndex(message => new { message.DeviceId, message.At });
            builder.HasOne(message => message.Record).WithMany().HasPrincipalKey(record => record.Id);
        }
    }
}
