namespace EdgeEcg.Monitor.Settings;

/// <summary>What the device keeps, and how often it reports.</summary>
internal sealed record StorageSettings
{
    public static IReadOnlyList<Setting> Keys { get; } = [];
}
