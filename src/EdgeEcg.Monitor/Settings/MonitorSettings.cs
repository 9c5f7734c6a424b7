using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Analysis.Detection;
using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Inference;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Settings;

internal enum Profile
{
    /// <summary>Weeks of wear, flagged on episodes.</summary>
    Home,

    /// <summary>One resting ECG, flagged when anything is abnormal.</summary>
    Clinic,
}

/// <summary>How the monitor runs. <see cref="Setting.All"/> gives the keys that users write.</summary>
internal sealed record MonitorSettings
{
    /// <summary>The folder of the outbox.</summary>
    public string State { get; init; } = DefaultState("monitor");

    /// <summary>Without one, no connection is ever opened.</summary>
    public ServerAddress? Server { get; init; }

    public DeviceToken? Token { get; init; }

    /// <summary>How long an upload waits for a connection, and then again for the clinic's answer.</summary>
    public TimeSpan UploadTimeout { get; init; } = TimeSpan.FromSeconds(15);

    public Profile Profile { get; init; }

    public string Model { get; init; } = ModelPacks.Default;

    public RuleSet Rules { get; init; }

    /// <summary>As <see cref="AssessorOptions.Sensitivity"/>.</summary>
    public double? Sensitivity { get; init; }

    public string Detector { get; init; } = QrsDetectors.Default;

    public Patient Patient { get; init; }

    /// <summary>Whether the wearer has a pacemaker or an ICD, which a lead-off current could disturb.</summary>
    public bool Implant { get; init; }

    /// <summary>What the home profile sends, until the clinic sets otherwise.</summary>
    public AlarmLimits Limits { get; init; } = AlarmLimits.Default;

    public FrontEndSettings FrontEnd { get; init; } = new();

    public StorageSettings Storage { get; init; } = new();

    public PeripheralSettings Peripherals { get; init; } = new();

    public PageSettings Page { get; init; } = new();

    /// <summary>How the real chip is wired.</summary>
    public Ads1298Settings Ads1298 { get; init; } = new();

    /// <summary>A folder among the user's own data: on Linux, under <c>~/.local/share/edge-ecg</c>.</summary>
    public static string DefaultState(string name) => Path.Combine(
        Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify),
        "edge-ecg",
        name);
}
