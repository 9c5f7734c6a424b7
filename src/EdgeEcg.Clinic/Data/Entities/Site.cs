using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EdgeEcg.Clinic.Data;

/// <summary>A row that only its own site may read or write. <see cref="Access.SiteScope"/> sees to both.</summary>
internal interface ISiteOwned
{
    Guid SiteId { get; }
}

/// <summary>A clinic, ward or practice, with its own staff, patients and devices.</summary>
internal sealed class Site
{
    /// <summary>The site that every new database has, so that one room needs no setting up.</summary>
    public static readonly Guid FirstId = new("00000000-0000-0000-0000-000000000001");

    /// <summary>
    /// The range of the three times below. The least lets two of the usual status messages go missing.
    /// </summary>
    public const int FewestMinutes = 10, MostMinutes = 24 * 60;

    public Guid Id { get; init; } = Guid.CreateVersion7();

    public required string Name { get; set; }

    /// <summary>How long a device in use may send no status before that is an alert.</summary>
    public int SilentMinutes { get; set; } = 30;

    /// <summary>Likewise for an ECG that cannot be read. An hour leaves time for a shower and new electrodes.</summary>
    public int UnreadableMinutes { get; set; } = 60;

    /// <summary>Likewise for a battery that is nearly flat and not charging.</summary>
    public int FlatMinutes { get; set; } = 15;

    internal sealed class Table : IEntityTypeConfiguration<Site>
    {
        public void Configure(EntityTypeBuilder<Site> builder)
        {
            builder.HasIndex(site => site.Name).IsUnique();
            builder.HasData(new Site { Id = FirstId, Name = "Main" });
        }
    }
}
