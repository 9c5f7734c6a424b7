using EdgeEcg.Clinic.Data;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EdgeEcg.Clinic.Notifying;

/// <summary>A mailbox or a webhook that is told of a site's alerts.</summary>
internal sealed class Recipient : ISiteOwned
{
    public const int LastTier = 3;
    public const int LongestAddress = 500;

    public Guid Id { get; init; } = Guid.CreateVersion7();

    public required Guid SiteId { get; init; }

    public Site Site { get; init; } = null!;

    /// <summary>An e-mail address, or a webhook's URL.</summary>
    public required string Address { get; init; }

    /// <summary>What a webhook's messages are signed with. Null for a mailbox.</summary>
    public required string? Secret { get; init; }

    /// <summary>Each round of an alert takes in one more of the tiers that the site uses, from 1 up.</summary>
    public required int Tier { get; init; }

    public required bool UrgentOnly { get; init; }

    public DateTime? ReachedAt { get; set; }

    /// <summary>Why the last try failed. Null when it did not.</summary>
    public string? Fault { get; set; }

    public bool IsWebhook => Secret is not null;

    /// <summary>For pages, logs and the audit trail. The path of a webhook is often a secret.</summary>
    public string Label => IsWebhook ? new Uri(Address).GetLeftPart(UriPartial.Authority) : Address;

    internal sealed class Table : IEntityTypeConfiguration<Recipient>
    {
        public void Configure(EntityTypeBuilder<Recipient> builder) =>
            builder.ToTable("Recipients").HasIndex(one => new { one.SiteId, one.Address }).IsUnique();
    }
}

/// <summary>The time between the rounds of a site's alerts. A site without a row has the defaults.</summary>
internal sealed class EscalationTimes : ISiteOwned
{
    public const int MostMinutes = 24 * 60;

    public required Guid SiteId { get; init; }

    public int UrgentMinutes { get; set; } = 5;

    public int OtherMinutes { get; set; } = 60;

    internal sealed class Table : IEntityTypeConfiguration<EscalationTimes>
    {
        public void Configure(EntityTypeBuilder<EscalationTimes> builder)
        {
            builder.ToTable("EscalationTimes").HasKey(times => times.SiteId);
            builder.HasOne<Site>().WithOne().HasForeignKey<EscalationTimes>(times => times.SiteId);
        }
    }
}
