using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EdgeEcg.Clinic.Data;

/// <summary>A device's <see cref="Formats.Status.EpisodeAccount"/>.</summary>
internal sealed class StoredEpisode : ISiteOwned, IWorn
{
    public required Guid DeviceId { get; init; }

    /// <summary>The device's own id for it, as in <see cref="StoredRecord.EpisodeId"/>.</summary>
    public required string Id { get; init; }

    public required Guid SiteId { get; init; }

    public Guid? PatientId { get; set; }

    /// <summary>Its date is a guess that leaves more than one wearer possible, so it stays nobody's.</summary>
    public bool WearerUnsure { get; init; }

    public required string Kind { get; init; }

    public required DateTime StartsAt { get; init; }

    public required double Seconds { get; init; }

    public bool Urgent { get; init; }

    /// <summary>False when it was counted and no record was sent.</summary>
    public bool Sent { get; init; }

    public required string Reason { get; init; }

    public double? SlowestBpm { get; init; }

    public double? FastestBpm { get; init; }

    public double? StMicrovolts { get; init; }

    internal sealed class Table : IEntityTypeConfiguration<StoredEpisode>
    {
        public void Configure(EntityTypeBuilder<StoredEpisode> builder)
        {
            builder.HasKey(episode => new { episode.DeviceId, episode.Id });
            builder.HasIndex(episode => new { episode.PatientId, episode.StartsAt });
            builder.HasOne<Device>().WithMany().HasForeignKey(episode => episode.DeviceId);
            builder.HasOne<ClinicPatient>().WithMany().HasForeignKey(episode => episode.PatientId)
                .OnDelete(DeleteBehavior.Cascade);
        }
    }
}
