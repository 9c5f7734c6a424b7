using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Analysis.Detection;
using EdgeEcg.Signals;
using static EdgeEcg.Monitor.Settings.SettingValues;

namespace EdgeEcg.Monitor.Settings;

/// <summary>One thing that a user can set.</summary>
/// <param name="Key">Its place in the settings file, with a dot for each level.</param>
/// <param name="Apply">Sets it, or throws a <see cref="FormatException"/> that says what the value must be.</param>
internal sealed record Setting(string Key, Func<MonitorSettings, string, MonitorSettings> Apply)
{
    private const int OldestYears = 130;
    private const int LongestTimeoutSeconds = 600;

    public static IReadOnlyList<Setting> All { get; } =
    [
        new("state", (s, text) => s with { State = Name(text) }),
        new("server", (s, text) => s with { Server = ServerAddress.Parse(text) }),
        new("token", (s, text) => s with { Token = DeviceToken.Parse(text) }),
        new("upload_timeout_s", (s, text) => s with
        {
            UploadTimeout = TimeSpan.FromSeconds(Whole(text, 1, LongestTimeoutSeconds)),
        }),
        new("profile", (s, text) => s with { Profile = Choice<Profile>(text) }),
        new("model", (s, text) => s with { Model = Name(text) }),
        new("rules", (s, text) => s with { Rules = Choice<RuleSet>(text) }),
        new("sensitivity", (s, text) => s with
        {
            Sensitivity = Number(text, AssessorOptions.LowestSensitivity, AssessorOptions.HighestSensitivity),
        }),
        new("detector", (s, text) => s with { Detector = OneOf(text, QrsDetectors.Names) }),
        new("patient.age_years", (s, text) => s with
        {
            Patient = s.Patient with { AgeYears = Whole(text, 0, OldestYears) },
        }),
        new("patient.sex", (s, text) => s with { Patient = s.Patient with { Sex = Choice<Sex>(text) } }),
        new("patient.placement", (s, text) => s with
        {
            Patient = s.Patient with { Placement = Choice<Placement>(text) },
        }),
        new("patient.implant", (s, text) => s with { Implant = Switch(text) }),
        .. AlarmLimit.All.Select(limit => new Setting(
            $"limits.{limit.Key}",
            (s, text) => s with { Limits = limit.Set(s.Limits, Number(text, limit.Least, limit.Most)) })),
        .. FrontEndSettings.Keys,
        .. StorageSettings.Keys,
        .. PeripheralSettings.Keys,
        .. PageSettings.Keys,
    ];

    /// <summary>Its name in the environment: EDGE_ECG_PATIENT_SEX for patient.sex.</summary>
    public string Variable => SettingsReader.Prefix + Key.Replace('.', '_').ToUpperInvariant();
}
