using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EdgeEcg.Clinic.Data;

/// <summary>A physician's request for a stretch of a device's ring, and the device's answer.</summary>
internal sealed class StretchOrder : ISiteOwned, IWorn
{
    /// <summary>How far back a device's ring reaches.</summary>
    public static readonly TimeSpan Ring = TimeSpan.FromHours(72);

    public Guid Id { get; init; } = Guid.CreateVersion7();

    public required Guid SiteId { get; init; }

    public required Guid DeviceId { get; init; }

    public Guid? PatientId { get; set; }

    public required DateTime StartsAt { get; init; }

    public required int Seconds { get; init; }

    public required DateTime AskedAt { get; init; }

    public DateTime? AnsweredAt { get; set; }

    /// <summary>How many records the device made for it.</summary>
    public int Records { get; set; }

    public string? Note { get; set; }

    internal sealed class Table : IEntityTypeConfiguration<StretchOrder>
    {
        public void Configure(EntityTypeBuilder<StretchOrder> builder)
        {
            builder.HasIndex(order => new { order.DeviceId, order.StartsAt });
            builder.HasOne<Device>().WithMany().HasForeignKey(order => order.DeviceId);
            builder.HasOne<ClinicPatient>().WithMany().HasForeignKey(order => order.PatientId)
                .OnDelete(DeleteBehavior.Cascade);
        }
    }
}
