using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Records;
using EdgeEcg.Formats.Flagged;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EdgeEcg.Clinic.Reading;

/// <summary>
/// A finding of a record that is not signed yet. It repeats the record's place in the worklist, so that a rare finding
/// is found by index however many others wait.
/// </summary>
internal sealed class WaitingFinding : ISiteOwned
{
    /// <summary>The worklist's filters: two kinds of record that need no finding, then the findings.</summary>
    public static IReadOnlyList<(string Code, string Name)> Choices { get; } =
    [
        ("symptom", Wording.Kind("symptom")), ("request", Wording.Kind("request")),
        .. Vocabulary.All.Where(term => term.Code != Vocabulary.SinusRhythm)
            .OrderBy(term => term.Name, StringComparer.OrdinalIgnoreCase)
            .Select(term => (term.Code, Wording.Capital(term.Name))),
    ];

    public required string RecordId { get; init; }

    public required string Code { get; init; }

    public required Guid SiteId { get; init; }

    public required Urgency Urgency { get; init; }

    public required DateTime RecordedAt { get; init; }

    public static bool IsChoice(string code) => Choices.Any(choice => choice.Code == code);

    internal sealed class Intake : IIntakeStep
    {
        public IEnumerable<object> RowsOf(StoredRecord record, FlaggedRecord flagged) => Vocabulary.StatedBy(flagged)
            .Select(term => term.Code).Union([record.Kind]).Where(IsChoice).Select(code => new WaitingFinding
            {
                RecordId = record.Id,
                Code = code,
                SiteId = record.SiteId,
                Urgency = record.Urgency,
                RecordedAt = record.RecordedAt,
            });
    }

    internal sealed class Table : IEntityTypeConfiguration<WaitingFinding>
    {
        public void Configure(EntityTypeBuilder<WaitingFinding> builder)
        {
            builder.ToTable("WaitingFindings").HasKey(finding => new { finding.RecordId, finding.Code });
            builder.HasIndex(f => new { f.Code, f.Urgency, f.RecordedAt, f.RecordId }, "IX_WaitingFindings");
            builder.HasIndex(
                f => new { f.SiteId, f.Code, f.Urgency, f.RecordedAt, f.RecordId }, "IX_WaitingFindings_AtSite");
            builder.HasOne<StoredRecord>().WithMany()
                .HasForeignKey(finding => finding.RecordId).HasPrincipalKey(record => record.Id);
        }
    }
}
