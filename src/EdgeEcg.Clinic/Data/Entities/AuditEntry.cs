using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EdgeEcg.Clinic.Data;

/// <summary>The numbers are stored.</summary>
internal enum AuditKind
{
    View = 1,
    Change = 2,
    Export = 3,

    /// <summary>A sign-in, or a refusal.</summary>
    Access = 4,
}

/// <summary>Who did what. It names patients by their random id alone, and so may outlast their erasure.</summary>
internal sealed class AuditEntry : ISiteOwned
{
    public long Id { get; init; }

    public required DateTime At { get; init; }

    /// <summary>The subject's site, or else the actor's. Empty when neither has one.</summary>
    public required Guid SiteId { get; init; }

    public Guid? StaffId { get; init; }

    public required string Actor { get; init; }

    /// <summary>The caller's network address.</summary>
    public string? Address { get; init; }

    public required AuditKind Kind { get; init; }

    /// <summary>In words, such as "signed a reading".</summary>
    public required string Action { get; init; }

    /// <summary>The path of the page that shows what was acted on.</summary>
    public string? Subject { get; init; }

    public Guid? PatientId { get; init; }

    internal sealed class Table : IEntityTypeConfiguration<AuditEntry>
    {
        public void Configure(EntityTypeBuilder<AuditEntry> builder)
        {
            builder.HasIndex(entry => new { entry.SiteId, entry.Id });
            builder.HasIndex(entry => new { entry.StaffId, entry.At });
            builder.HasIndex(entry => entry.PatientId);
            builder.HasIndex(entry => entry.Subject);
        }
    }
}
