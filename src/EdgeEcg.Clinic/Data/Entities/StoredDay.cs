using System.Text.Json;
using EdgeEcg.Formats.Status;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EdgeEcg.Clinic.Data;

/// <summary>A device's <see cref="DailySummary"/>.</summary>
internal sealed class StoredDay : ISiteOwned, IWorn
{
    public required Guid DeviceId { get; init; }

    public required string Id { get; init; }

    public required Guid SiteId { get; init; }

    public Guid? PatientId { get; set; }

    /// <summary>Its date is a guess that leaves more than one wearer possible, so it stays nobody's.</summary>
    public bool WearerUnsure { get; init; }

    public required DateTime StartsAt { get; init; }

    /// <summary>Decides whose it is: a device is often switched on a little before its wear period starts.</summary>
    public required DateTime MiddleAt { get; init; }

    public required string SummaryJson { get; init; }

    public DailySummary Summary() => JsonSerializer.Deserialize(SummaryJson, StatusJson.Default.DailySummary)!;

    internal sealed class Table : IEntityTypeConfiguration<StoredDay>
    {
        public void Configure(EntityTypeBuilder<StoredDay> builder)
        {
            builder.HasKey(day => new { day.DeviceId, day.Id });
            builder.HasIndex(day => new { day.PatientId, day.StartsAt });
            builder.HasOne<Device>().WithMany().HasForeignKey(day => day.DeviceId);
            builder.HasOne<ClinicPatient>().WithMany().HasForeignKey(day => day.PatientId)
                .OnDelete(DeleteBehavior.Cascade);
        }
    }
}
