namespace EdgeEcg.Devices;

/// <summary>What is wrong with a front end.</summary>
/// <param name="Code">One of <see cref="FaultCodes"/>.</param>
/// <param name="Text">What a technician should check.</param>
public sealed record FrontEndFault(string Code, string Text)
{
    internal FrontEndException ToException(Exception? cause = null) => new(Text, cause) { Code = Code };
}

/// <summary>The names of faults in the device's status. Clinics' scripts may rely on them.</summary>
internal static class FaultCodes
{
    public const string NoDevice = "no-device";
    public const string NoPermission = "no-permission";
    public const string DeviceBusy = "device-busy";
    public const string BusError = "bus-error";
    public const string NoAnswer = "no-answer";
    public const string WrongChipId = "wrong-chip-id";
    public const string RegistersLost = "registers-lost";
    public const string NoDataReady = "no-data-ready";
    public const string NoSamples = "no-samples";
    public const string GarbledFrames = "garbled-frames";
    public const string Stalled = "stalled";
    public const string LosingSamples = "losing-samples";
    public const string WrongRate = "wrong-rate";
}
