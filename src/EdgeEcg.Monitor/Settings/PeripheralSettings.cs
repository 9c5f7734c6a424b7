namespace EdgeEcg.Monitor.Settings;

/// <summary>The optional parts around the front end.</summary>
internal sealed record PeripheralSettings
{
    public static IReadOnlyList<Setting> Keys { get; } = [];
}
