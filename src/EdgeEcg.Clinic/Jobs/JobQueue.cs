using EdgeEcg.Clinic.Data;

namespace EdgeEcg.Clinic.Jobs;

/// <summary>Takes work for later, in the database.</summary>
internal sealed class JobQueue(ClinicDb db, TimeProvider clock)
{
    // The queue is worked off by due time, so this puts a job ahead of any backlog.
    private static readonly TimeSpan Ahead = TimeSpan.FromDays(-30);

    /// <summary>A job's row, for one who saves it by other means.</summary>
    public static Job New(string kind, string payload, bool urgent, DateTime now) =>
        new() { Kind = kind, Payload = payload, AddedAt = now, DueAt = urgent ? now + Ahead : now };

    /// <summary>The job exists once the context is saved, together with what it is about.</summary>
    public void Add(string kind, string payload, bool urgent) => db.Add(New(kind, payload, urgent, clock.UtcNow()));

    public void Add(string kind, string payload, TimeSpan delay) =>
        db.Add(new Job { Kind = kind, Payload = payload, AddedAt = clock.UtcNow(), DueAt = clock.UtcNow() + delay });
}
