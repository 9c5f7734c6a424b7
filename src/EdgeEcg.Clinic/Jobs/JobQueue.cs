using EdgeEcg.Clinic.Data;

namespace EdgeEcg.Clinic.Jobs;

/// <summary>Does one kind of job, for every site. A job may be run twice, and is tried again if it throws.</summary>
internal interface IJobHandler
{
    string Kind { get; }

    Task RunAsync(string payload, CancellationToken cancellation);
}

/// <summary>Takes work for later, in the database.</summary>
internal sealed class JobQueue(ClinicDb db, TimeProvider clock)
{
    /// <summary>The job exists once the context is saved, together with what it is about.</summary>
    public void Add(string kind, string payload, TimeSpan delay = default) =>
        db.Add(new Job { Kind = kind, Payload = payload, DueAt = clock.UtcNow() + delay });
}
