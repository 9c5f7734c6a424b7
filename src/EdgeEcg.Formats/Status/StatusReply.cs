namespace EdgeEcg.Formats.Status;

/// <summary>
/// The clinic's answer to a <see cref="DeviceStatus"/>. It is the whole state, so a lost one does no harm.
/// </summary>
internal sealed record StatusReply
{
    /// <summary>A device that does not know the time takes it from here.</summary>
    public required DateTimeOffset ServerTime { get; init; }

    /// <summary>
    /// Names the present wearer's period, and says nothing of who that is. Null while the device has no patient. A
    /// device that had another resets its baseline.
    /// </summary>
    public string? WearId { get; init; }

    /// <summary>
    /// The limits that the clinic has set for the wearer, by key. They override the device's settings.
    /// </summary>
    public IReadOnlyDictionary<string, double> Limits { get; set; } = new Dictionary<string, double>();

    public IReadOnlyList<StretchRequest> Requests { get; set; } = [];

    /// <summary>The latest messages for the present wearer, newest first. They replace those before.</summary>
    public IReadOnlyList<ClinicMessage> Messages { get; set; } = [];
}

/// <summary>
/// A clinician's request for a part of the device's last 72 hours. It comes back as records of kind "request".
/// </summary>
internal sealed record StretchRequest(string Id, DateTimeOffset Start, double Seconds)
{
    public const int LongestSeconds = 3600;
}

/// <summary>What a reader wrote for the patient, or in the clinic profile for the health worker.</summary>
/// <param name="RecordId">The record that was read.</param>
internal sealed record ClinicMessage(string Id, DateTimeOffset At, string Text, string? RecordId = null);
