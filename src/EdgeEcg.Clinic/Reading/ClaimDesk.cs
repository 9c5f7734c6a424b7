using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Live;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Reading;

/// <summary>
/// Keeps two physicians off one record. Each claim is one conditional update, so the database decides between those
/// who ask at once, on any replica.
/// </summary>
internal sealed class ClaimDesk(
    ClinicDb db, Worklist worklist, AuditTrail audit, Caller caller, IChangeSignal changes, TimeProvider clock)
{
    /// <summary>The page renews a claim while its reader works, so only one that was walked away from lapses.</summary>
    public static readonly TimeSpan Lasts = TimeSpan.FromMinutes(5);

    private const int Candidates = 20;

    /// <summary>Whose claim on a waiting record is in force, if anyone's.</summary>
    public Guid? Holder(StoredRecord record) => record.ClaimedUntil > clock.UtcNow() ? record.ClaimedById : null;

    public bool IsMine(StoredRecord record) => Holder(record) is { } holder && holder == caller.StaffId;

    public bool IsAnothers(StoredRecord record) => Holder(record) is { } holder && holder != caller.StaffId;

    /// <summary>The record's row, as long as it waits and nobody else holds it.</summary>
    public IQueryable<StoredRecord> IfFree(StoredRecord record)
    {
        var (now, me) = (clock.UtcNow(), caller.StaffId);
        return IfWaiting(record)
            .Where(row => row.ClaimedUntil == null || row.ClaimedUntil <= now || row.ClaimedById == me);
    }

    /// <summary>Claims a record, or renews the claim. False when it is signed or another's.</summary>
    public Task<bool> ClaimAsync(StoredRecord record) => IsMine(record)
        ? SetAsync(IfFree(record), record, caller.StaffId, AuditKind.View, "kept a record claimed")
        : SetAsync(IfFree(record), record, caller.StaffId, AuditKind.Change, "claimed a record");

    /// <summary>An urgent record must not wait for a reader who was called away.</summary>
    public Task<bool> TakeOverAsync(StoredRecord record) =>
        SetAsync(IfWaiting(record), record, caller.StaffId, AuditKind.Change, "took over a claimed record");

    public Task<bool> ReleaseAsync(StoredRecord record) =>
        SetAsync(IfFree(record), record, null, AuditKind.Change, "released a record");

    /// <summary>Claims the first record in the list that nobody else holds. Null when there is none.</summary>
    public async Task<StoredRecord?> ClaimNextAsync(WorklistFilter filter, CancellationToken cancellation)
    {
        foreach (var urgency in Worklist.InOrder)
        {
            Place? after = null;
            do
            {
                var page = await worklist.PageAsync(filter, urgency, after, Candidates, cancellation);
                foreach (var record in page.Records.Where(record => !IsAnothers(record)))
                {
                    if (await ClaimAsync(record))
                    {
                        return record;
                    }
                }

                after = page.Next;
            }
            while (after is not null);
        }

        return null;
    }

    private IQueryable<StoredRecord> IfWaiting(StoredRecord record) =>
        db.Records.Where(row => row.Sequence == record.Sequence && row.SignedAt == null);

    private async Task<bool> SetAsync(
        IQueryable<StoredRecord> row, StoredRecord record, Guid? holder, AuditKind kind, string action)
    {
        DateTime? until = holder is null ? null : clock.UtcNow() + Lasts;
        await using var transaction = await db.Database.BeginTransactionAsync();
        if (await row.ExecuteUpdateAsync(
            set => set.SetProperty(r => r.ClaimedById, holder).SetProperty(r => r.ClaimedUntil, until)) == 0)
        {
            return false;
        }

        await audit.WriteAsync(kind, action, record);
        await transaction.CommitAsync();
        if (kind == AuditKind.Change)
        {
            changes.Publish(Topics.Records, record.SiteId);
        }

        return true;
    }
}
