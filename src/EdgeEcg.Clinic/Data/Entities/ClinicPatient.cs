using EdgeEcg.Signals;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EdgeEcg.Clinic.Data;

/// <summary>
/// A person in a site's care. Every row about a patient must reach this one by cascading foreign keys: export and
/// erasure follow them.
/// </summary>
internal sealed class ClinicPatient : ISiteOwned
{
    public Guid Id { get; init; } = Guid.CreateVersion7();

    public required Guid SiteId { get; init; }

    public Site Site { get; init; } = null!;

    /// <summary>
    /// The site's own number for the person, in upper case. Screening records find their patient by it.
    /// </summary>
    public string? PersonId { get; set; }

    /// <summary>In any script. Empty for one who is known only by <see cref="PersonId"/>.</summary>
    public required string Name
    {
        get;
        set => (field, SearchName) = (value, value.ToUpperInvariant());
    }

    /// <summary>Upper-cased here, since the two databases fold case differently.</summary>
    public string SearchName { get; private set; } = "";

    public DateOnly? BirthDate { get; set; }

    public Sex Sex { get; set; }

    /// <summary>The patient's own thresholds. Null leaves the device with its own.</summary>
    public string? LimitsJson { get; set; }

    public required DateTime AddedAt { get; init; }

    /// <summary>What pages call the patient.</summary>
    public string Label => LabelOf(Name, PersonId);

    public static string LabelOf(string name, string? personId) => name.Length > 0 ? name : $"ID {personId}";

    internal sealed class Table : IEntityTypeConfiguration<ClinicPatient>
    {
        public void Configure(EntityTypeBuilder<ClinicPatient> builder)
        {
            builder.HasIndex(patient => new { patient.SiteId, patient.PersonId }).IsUnique();
            builder.HasIndex(patient => new { patient.SiteId, patient.SearchName });
            builder.HasOne(patient => patient.Site).WithMany().OnDelete(DeleteBehavior.Restrict);
        }
    }
}
