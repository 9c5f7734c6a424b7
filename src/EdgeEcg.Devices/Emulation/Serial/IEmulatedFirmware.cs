namespace EdgeEcg.Devices.Emulation;

/// <summary>A serial board with its patient. It has no port and no clock: its caller carries bytes and time.</summary>
internal interface IEmulatedFirmware
{
    /// <summary>Whether a current flows through any electrode.</summary>
    bool DrivesLeadOffCurrent { get; }

    void Receive(ReadOnlySpan<byte> bytes);

    /// <summary>Runs until so long after power-up, and gives what it sent meanwhile.</summary>
    byte[] RunUntil(double nowS);
}
