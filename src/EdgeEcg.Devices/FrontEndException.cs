namespace EdgeEcg.Devices;

/// <summary>The ECG hardware is absent or has failed. The message tells its owner what to check.</summary>
public sealed class FrontEndException(string message, Exception? cause = null) : IOException(message, cause)
{
    /// <summary>One of <see cref="FaultCodes"/>.</summary>
    public string Code { get; init; } = FaultCodes.BusError;

    public FrontEndFault Fault => new(Code, Message);
}
