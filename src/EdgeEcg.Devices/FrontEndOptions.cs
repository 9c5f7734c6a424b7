using EdgeEcg.Devices.Ads129x;

namespace EdgeEcg.Devices;

public enum FrontEndKind
{
    /// <summary>An ADS1298 on the host's own SPI bus.</summary>
    Ads1298,

    /// <summary>An ADS1298 behind a microcontroller that runs the HackEEG firmware.</summary>
    Hackeeg,

    /// <summary>OpenBCI's Cyton, through its radio dongle.</summary>
    Cyton,

    /// <summary>A synthetic patient on the emulated chip, in real time.</summary>
    Emulated,
}

/// <summary>Which front end to open, and how to set it up.</summary>
public sealed record FrontEndOptions
{
    public FrontEndKind Kind { get; init; }

    /// <summary>The device of a serial front end.</summary>
    public string? Port { get; init; }

    public Ads1298Settings Chip { get; init; } = new();

    /// <summary>A pacemaker or an ICD: no lead-off current may flow, whatever <see cref="Chip"/> says.</summary>
    public bool Implant { get; init; }

    internal bool IsSerial => Kind is FrontEndKind.Hackeeg or FrontEndKind.Cyton;

    /// <summary>Whether loose electrodes are told from the signal, which names only RA when all are off.</summary>
    internal bool JudgesContact => Kind == FrontEndKind.Cyton || SafeChip.LeavesContactUnsensed;

    /// <summary>What the chip is really told.</summary>
    internal Ads1298Settings SafeChip => Implant ? Chip with { LeadOffDetection = false } : Chip;
}
