namespace EdgeEcg.Clinic.Jobs;

/// <summary>Does one kind of job, for every site. A job may be run twice, and is tried again if it throws.</summary>
internal interface IJobHandler
{
    string Kind { get; }

    /// <summary>How many of this kind one replica runs at a time.</summary>
    int AtOnce => 1;

    /// <summary>After this, a job is cancelled, and any replica may take it: its own may have died.</summary>
    TimeSpan Lease => TimeSpan.FromMinutes(2);

    Task RunAsync(string payload, CancellationToken cancellation);
}
