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

    public Guid Id { get; init; } = Guid.CreateVersion7();

    public required string Name { get; set; }

    internal sealed class Table : IEntityTypeConfiguration<Site>
    {
        public void Configure(EntityTypeBuilder<Site> builder)
        {
            builder.HasIndex(site => site.Name).IsUnique();
            builder.HasData(new Site { Id = FirstId, Name = "Main" });
        }
    }
}
