namespace EdgeEcg.Formats.Status;

/// <summary>
/// What a device tells its clinic every few minutes, so that silence is health and not a dead monitor. It holds no
/// waveform. Episodes and summaries are sent until a reply comes, and the clinic knows each by its id.
/// </summary>
internal sealed record DeviceStatus
{
    /// <summary>By the device's clock, which may be wrong. The clinic goes by its own.</summary>
    public required DateTimeOffset SentAt { get; init; }

    public required string Profile { get; init; }

    public required string SoftwareVersion { get; init; }

    public required string Model { get; init; }

    public int? BatteryPercent { get; init; }

    public bool? Charging { get; init; }

    public double? CpuCelsius { get; init; }

    /// <summary>By name: "RA", "V3".</summary>
    public IReadOnlyList<string> LooseElectrodes { get; set; } = [];

    /// <summary>How long the ECG has been unreadable without a break. 0 while it can be read.</summary>
    public double UnreadableSeconds { get; init; }

    /// <summary>Records in the outbox.</summary>
    public int Waiting { get; init; }

    public int WaitingUrgent { get; init; }

    /// <summary>Flagged records that could not be kept.</summary>
    public int NotKept { get; init; }

    public long SamplesLost { get; init; }

    public IReadOnlyList<DeviceFault> Faults { get; set; } = [];

    /// <summary>What was found and not sent since the last daily summary, counted by kind.</summary>
    public IReadOnlyDictionary<string, int> HeldBack { get; set; } = new Dictionary<string, int>();

    /// <summary>The <see cref="StatusReply.WearId"/> that the device last took up.</summary>
    public string? WearId { get; init; }

    /// <summary>The limits in force, by key.</summary>
    public IReadOnlyDictionary<string, double> Limits { get; set; } = new Dictionary<string, double>();

    public IReadOnlyList<EpisodeAccount> Episodes { get; set; } = [];

    public IReadOnlyList<DailySummary> Summaries { get; set; } = [];

    /// <summary>Requests that are done with. The clinic repeats a request until it is answered here.</summary>
    public IReadOnlyList<StretchAnswer> Answers { get; set; } = [];
}

/// <summary>Something that is wrong with the device now.</summary>
/// <param name="Code">Lower-case words with hyphens, such as "no-data-ready". The set may grow.</param>
/// <param name="Text">A sentence for a technician, with no patient data.</param>
internal sealed record DeviceFault(string Code, string Text)
{
    public const string DiskFailing = "disk-failing";
    public const string RecordsRefused = "records-refused";
}

/// <param name="Records">How many records were made for it: 0 when the ring holds none of that time.</param>
/// <param name="Note">What was missing, if any was.</param>
internal sealed record StretchAnswer(string RequestId, int Records, string? Note = null);
