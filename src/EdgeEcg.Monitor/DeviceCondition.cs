using System.Collections.Immutable;
using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Formats.Status;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor;

internal enum LinkState
{
    /// <summary>No clinic is set.</summary>
    None,
    Connecting,
    Online,
    Offline,

    /// <summary>The clinic answers, but not to this device's token.</summary>
    Refused,
    BadCertificate,
}

/// <summary>An urgent finding, for which the wearer is told to seek emergency care.</summary>
internal sealed record UrgentAlert(string Kind, DateTimeOffset RaisedAt)
{
    /// <summary>How long it outlasts being seen or silenced, or a restart. None of those is being helped.</summary>
    public static readonly TimeSpan Lingers = TimeSpan.FromHours(1);
}

/// <summary>How the device is now: what the status message, the local page and the lights show.</summary>
internal sealed record DeviceCondition
{
    /// <summary>Of the last window. Null when that had none, or could not be read.</summary>
    public double? HeartRateBpm { get; init; }

    /// <summary>The electrodes that are off now.</summary>
    public Electrodes Loose { get; init; }

    /// <summary>Whether enough electrodes are on a person to give a lead.</summary>
    public bool Worn { get; init; }

    /// <summary>Whether the lead-off current finds any electrode on skin, which need not give a lead.</summary>
    public bool Touched { get; init; }

    /// <summary>Whether this run has judged a window yet.</summary>
    public bool HasJudged { get; init; }

    /// <summary>How long the ECG has been unreadable without a break.</summary>
    public double UnreadableSeconds { get; init; }

    /// <summary>
    /// Set as an urgent record is raised, before disk or link. It stays until the wearer has seen it.
    /// </summary>
    public UrgentAlert? Urgent { get; init; }

    public AlarmLimits Limits { get; init; } = AlarmLimits.Default;

    public ImmutableDictionary<string, int> HeldBack { get; init; } = [];

    public int? BatteryPercent { get; init; }

    public bool? Charging { get; init; }

    public double? CpuCelsius { get; init; }

    /// <summary>Whether an accelerometer feels the wearer move.</summary>
    public bool Moving { get; init; }

    /// <summary>The time by a battery-backed clock, less the system's. Null without one that has kept time.</summary>
    public TimeSpan? BackupClockOffset { get; init; }

    /// <summary>The true time less the system's, once that is known.</summary>
    public TimeSpan? KnownClockOffset { get; init; }

    public LinkState Link { get; init; }

    public int Waiting { get; init; }

    public int WaitingUrgent { get; init; }

    public long SamplesLost { get; init; }

    public IReadOnlyList<ClinicMessage> Messages { get; init; } = [];

    /// <summary>For the display, while the local page offers one. It never leaves the device.</summary>
    public string? PairingCode { get; init; }

    /// <summary>What is wrong now, by <see cref="DeviceFault.Code"/>.</summary>
    public ImmutableDictionary<string, string> Faults { get; init; } = [];
}
