using Microsoft.AspNetCore.Identity;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EdgeEcg.Clinic.Data;

/// <summary>A person who may sign in. One who has left keeps a row, since signatures point to it.</summary>
internal sealed class StaffMember : IdentityUser<Guid>
{
    public Role Role { get; set; }

    /// <summary>Null for one who works for every site.</summary>
    public Guid? SiteId { get; set; }

    public Site? Site { get; init; }

    public DateTime? RemovedAt { get; set; }

    internal sealed class Table : IEntityTypeConfiguration<StaffMember>
    {
        public void Configure(EntityTypeBuilder<StaffMember> builder)
        {
            builder.ToTable("Staff");
            builder.HasOne(member => member.Site).WithMany().OnDelete(DeleteBehavior.Restrict);
        }
    }
}

/// <summary>A sign-in link that has not been used yet.</summary>
internal sealed class SignInLink
{
    public required string TokenSha256 { get; init; }

    public required Guid StaffId { get; init; }

    public StaffMember Staff { get; init; } = null!;

    public required DateTime ExpiresAt { get; init; }

    internal sealed class Table : IEntityTypeConfiguration<SignInLink>
    {
        public void Configure(EntityTypeBuilder<SignInLink> builder) => builder.HasKey(link => link.TokenSha256);
    }
}
