using static EdgeEcg.Monitor.Settings.SettingValues;

namespace EdgeEcg.Monitor.Settings;

/// <summary>What the device keeps, and how often it reports.</summary>
internal sealed record StorageSettings
{
    /// <summary>For a live patient in the home profile. Otherwise the ring is off unless it is set.</summary>
    public const int DefaultRingHours = 72;

    private const int LongestRingHours = 14 * 24;
    private const int MostMegabytes = 1_000_000;
    private const long Megabyte = 1_000_000;

    public static IReadOnlyList<Setting> Keys { get; } =
    [
        Key("status_interval_s", (s, text) => s with { StatusInterval = TimeSpan.FromSeconds(Whole(text, 1, 900)) }),
        Key("ring.hours", (s, text) => s with { RingHours = Whole(text, 0, LongestRingHours) }),
        Key("ring.most_mb", (s, text) => s with { RingMostBytes = Whole(text, 1, MostMegabytes) * Megabyte }),
        Key("ring.keep_free_mb", (s, text) => s with { KeepFreeBytes = Whole(text, 1, MostMegabytes) * Megabyte }),
    ];

    public TimeSpan StatusInterval { get; init; } = TimeSpan.FromMinutes(3);

    /// <summary>0 is off. Null leaves it to the profile.</summary>
    public int? RingHours { get; init; }

    public long RingMostBytes { get; init; } = 1500 * Megabyte;

    /// <summary>The ring shrinks rather than leave the outbox and the system less of the disk than this.</summary>
    public long KeepFreeBytes { get; init; } = 250 * Megabyte;

    private static Setting Key(string key, Func<StorageSettings, string, StorageSettings> apply) =>
        new(key, (settings, text) => settings with { Storage = apply(settings.Storage, text) });
}
