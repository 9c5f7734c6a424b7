using EdgeEcg.Formats.Flagged;

namespace EdgeEcg.Clinic.Load;

/// <summary>What a load run does.</summary>
/// <param name="Server">A PostgreSQL server on this machine, on which the run makes databases of its own.</param>
/// <param name="Program">The command that starts edge-ecg, with any first arguments.</param>
/// <param name="Ecg">What every record shows.</param>
internal sealed record LoadPlan(string Server, IReadOnlyList<string> Program, RecordWaveform Ecg)
{
    /// <summary>How many requests, or plain inserts, are under way at a time.</summary>
    public const int AtOnce = 16;

    public int Devices { get; init; } = 10_000;

    public int Records { get; init; } = 20_000;

    /// <summary>The larger archive under the worklist. The smaller has a hundredth of it.</summary>
    public int Archive { get; init; } = 1_000_000;

    /// <summary>A shell command that restarts the server. Without it, the run only cuts its connections.</summary>
    public string? RestartCommand { get; init; }

    public TimeSpan Limit { get; init; } = TimeSpan.FromMinutes(30);

    public TextWriter Progress { get; init; } = TextWriter.Null;
}

/// <summary>Rates without faults. The second opinions are queued, and not run.</summary>
/// <param name="ReplicaCpuMs">What the replicas spent on a record. The database's share is not in it.</param>
internal sealed record Pace(
    int RecordBytes,
    double RecordsPerSecond,
    double PlainInsertsPerSecond,
    double ReplicaCpuMs,
    double StatusesPerSecond,
    double StatusCpuMs)
{
    public double Ratio => RecordsPerSecond / PlainInsertsPerSecond;

    public override string ToString() =>
        $"Records of {RecordBytes} bytes: {RecordsPerSecond:0} a second, beside {PlainInsertsPerSecond:0} plain "
        + $"inserts (ratio {Ratio:0.00}). Statuses: {StatusesPerSecond:0} a second. "
        + $"The replicas' CPU: {ReplicaCpuMs:0.00} ms a record, {StatusCpuMs:0.00} ms a status.";
}

/// <summary>What the database holds after the faults, against what the clinic had acknowledged.</summary>
/// <param name="Repeated">Requests that failed, and were sent again.</param>
/// <param name="Lost">Records, alerts, jobs, statuses and episodes that are missing or changed.</param>
/// <param name="Doubled">Rows of those kinds that are too many.</param>
internal sealed record Survival(
    int Statuses, int Records, double Seconds, int Repeated, int Lost, int Doubled, long StoredBytesPerRecord)
{
    public override string ToString() =>
        $"Through the faults: {Statuses} statuses and {Records} records in {Seconds:0} s, with {Repeated} requests "
        + $"repeated. Lost {Lost}, doubled {Doubled}. The database holds {StoredBytesPerRecord} bytes a record.";
}

/// <summary>The median time of one view of the worklist, over a small archive and a large one.</summary>
internal sealed record WorklistTime(string View, int SmallArchive, double SmallMs, int LargeArchive, double LargeMs)
{
    public double Ratio => LargeMs / SmallMs;

    public override string ToString() =>
        $"Worklist, {View}: {SmallMs:0.0} ms at {SmallArchive} records, {LargeMs:0.0} ms at {LargeArchive} "
        + $"(ratio {Ratio:0.00}).";
}

internal sealed record LoadReport(Pace Pace, Survival Survival, IReadOnlyList<WorklistTime> Worklist)
{
    public override string ToString() => string.Join<object>(Environment.NewLine, [Pace, Survival, .. Worklist]);
}
