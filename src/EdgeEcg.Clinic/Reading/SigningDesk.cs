using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Alerts;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Fleet;
using EdgeEcg.Clinic.Live;
using EdgeEcg.Clinic.Records;
using EdgeEcg.Formats.Flagged;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Reading;

/// <summary>Signs readings and amendments. A reading, its reply and its audit entry are saved as one.</summary>
internal sealed class SigningDesk(
    ClinicDb db,
    ClaimDesk claims,
    Replies replies,
    AlertDesk alerts,
    AuditTrail audit,
    Caller caller,
    IChangeSignal changes,
    TimeProvider clock)
{
    /// <exception cref="ClinicException">The draft is not fit to sign (wrong usage), or another came first.</exception>
    public async Task SignAsync(StoredRecord record, FlaggedRecord flagged, Draft draft)
    {
        var reading = Make(record, flagged, draft);
        await using (var transaction = await db.Database.BeginTransactionAsync())
        {
            // Updating the record's row first makes those who sign at once take turns.
            var row = draft.Amends == 0 ? claims.IfFree(record) : db.Records.Where(r => r.Sequence == record.Sequence);
            var taken = await row.ExecuteUpdateAsync(set => set
                .SetProperty(r => r.SignedAt, r => r.SignedAt ?? reading.SignedAt)
                .SetProperty(r => r.ClaimedById, (Guid?)null).SetProperty(r => r.ClaimedUntil, (DateTime?)null));
            var before = (await db.ReadingsOfAsync(record, default)).LastOrDefault();
            if ((before?.Version ?? 0) != draft.Amends)
            {
                throw new ClinicException("A reading was signed meanwhile. Yours can be signed as an amendment to it.");
            }

            if (taken == 0)
            {
                throw new ClinicException("Another physician has claimed this record. Take it over to sign.");
            }

            await db.Set<WaitingFinding>().Where(finding => finding.RecordId == record.Id).ExecuteDeleteAsync();
            if (ReplyOf(record, reading) != (before is null ? null : ReplyOf(record, before)))
            {
                await replies.SetAsync(record, ReplyOf(record, reading));
            }

            db.Add(reading);
            await audit.WriteAsync(AuditKind.Change, before is null ? "signed a reading" : "amended a reading", record);
            await transaction.CommitAsync();
        }

        changes.Publish(Topics.Records, record.SiteId);
        await alerts.AcknowledgeAsync(record);
    }

    /// <summary>A health worker waits for the result, and so gets it even when the physician writes nothing.</summary>
    private static string? ReplyOf(StoredRecord record, StoredReading reading) => reading.Reply
        ?? (!record.IsScreening ? null
            : reading.Decision == Decision.ClosedAsLost ? "The clinic has lost this ECG. Please record it again."
            : Names.Tidied(Phrases.Result(reading), DeviceMessage.LongestText / 2));

    private StoredReading Make(StoredRecord record, FlaggedRecord flagged, Draft draft)
    {
        var (conclusion, findings) = draft.Resolve(flagged);
        var stated = Vocabulary.StatedBy(flagged);
        return new StoredReading
        {
            SiteId = record.SiteId,
            RecordId = record.Id,
            Version = draft.Amends + 1,
            SignerId = caller.StaffId ?? throw new InvalidOperationException("Only a person can sign."),
            SignerName = caller.Name,
            SignedAt = clock.UtcNow(),
            Decision = draft.Decision!.Value,
            Conclusion = conclusion,
            Note = draft.Note,
            Reply = draft.Reply,
            AmendmentReason = draft.Amends == 0 ? null : draft.Reason,
            Statements =
            [
                .. findings.UnionBy(stated, term => term.Code).Select(term => new StoredStatement
                {
                    SiteId = record.SiteId,
                    Code = term.Code,
                    Name = term.Name,
                    ByDevice = stated.Exists(other => other.Code == term.Code),
                    ByReader = findings.Exists(other => other.Code == term.Code),
                }),
            ],
        };
    }
}
