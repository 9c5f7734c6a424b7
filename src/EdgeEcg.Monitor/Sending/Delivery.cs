using EdgeEcg.Formats.Status;

namespace EdgeEcg.Monitor.Sending;

internal enum DeliveryOutcome
{
    /// <summary>The clinic has this very record.</summary>
    Acknowledged,

    /// <summary>The clinic will not take this record, but may take others.</summary>
    Refused,

    /// <summary>The answer was an error or a wrong acknowledgement, which may be the record's fault.</summary>
    Faulted,

    /// <summary>The connection broke before an answer came.</summary>
    Interrupted,

    /// <summary>The server kept the connection and gave no answer in time.</summary>
    TimedOut,

    /// <summary>The server asks for a pause.</summary>
    Busy,

    /// <summary>No record can get through: no connection, a bad certificate, a wrong address or token.</summary>
    Blocked,
}

/// <summary>What came of one upload.</summary>
/// <param name="Why">What went wrong, as a clause for a person.</param>
internal sealed record Delivery(DeliveryOutcome Outcome, string Why = "", TimeSpan? RetryAfter = null)
{
    /// <summary>What it shows of the link.</summary>
    public LinkState Link { get; init; } = Outcome switch
    {
        DeliveryOutcome.Acknowledged or DeliveryOutcome.Refused => LinkState.Online,
        DeliveryOutcome.Busy => LinkState.Connecting,
        _ => LinkState.Offline,
    };

    /// <summary>The answer to a status message.</summary>
    public StatusReply? Reply { get; init; }
}

/// <summary>The way to the clinic. A fault of the network or the server is an outcome, not an exception.</summary>
internal interface IClinicLink
{
    /// <summary>Uploads a record once.</summary>
    Task<Delivery> UploadAsync(string id, byte[] record, CancellationToken cancellation);

    /// <summary>Sends a status once. The reply sets the device's clock.</summary>
    Task<Delivery> ReportAsync(DeviceStatus status, CancellationToken cancellation);

    /// <summary>Sets the device's clock from the smallest exchange there is. Any answer acknowledges it.</summary>
    Task<Delivery> AskTimeAsync(CancellationToken cancellation);
}
