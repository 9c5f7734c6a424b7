using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EdgeEcg.Clinic.Data;

/// <summary>A row that belongs to whoever wore its device at the time. It moves when the period is corrected.</summary>
internal interface IWorn
{
    Guid DeviceId { get; }

    /// <summary>Null while no wear period covers it.</summary>
    Guid? PatientId { get; }
}

/// <summary>The time for which one patient had one device. A device's periods never overlap.</summary>
internal sealed class WearPeriod : ISiteOwned
{
    public Guid Id { get; init; } = Guid.CreateVersion7();

    public required Guid SiteId { get; init; }

    public required Guid DeviceId { get; init; }

    public Device Device { get; init; } = null!;

    public required Guid PatientId { get; init; }

    public ClinicPatient Patient { get; init; } = null!;

    public required DateTime StartsAt { get; set; }

    /// <summary>The first instant that is outside it. Null while no end is set.</summary>
    public DateTime? EndsAt { get; set; }

    public bool Covers(DateTime time) => StartsAt <= time && !(EndsAt <= time);

    internal sealed class Table : IEntityTypeConfiguration<WearPeriod>
    {
        public void Configure(EntityTypeBuilder<WearPeriod> builder) =>
            builder.HasIndex(period => new { period.DeviceId, period.StartsAt });
    }
}
