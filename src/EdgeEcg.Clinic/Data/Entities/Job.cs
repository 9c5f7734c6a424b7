using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EdgeEcg.Clinic.Data;

/// <summary>Work that some replica will do. The row goes once it is done.</summary>
internal sealed class Job
{
    public long Id { get; init; }

    public required string Kind { get; init; }

    /// <summary>Ids only, never a patient's data: erasure does not look here.</summary>
    public required string Payload { get; init; }

    public DateTime AddedAt { get; init; }

    /// <summary>When it may next be taken; taking it moves this on by a lease. Null once it is given up.</summary>
    public required DateTime? DueAt { get; set; }

    public int Attempts { get; set; }

    public string? LastFault { get; set; }

    internal sealed class Table : IEntityTypeConfiguration<Job>
    {
        public void Configure(EntityTypeBuilder<Job> builder) => builder.HasIndex(job => new { job.Kind, job.DueAt });
    }
}
