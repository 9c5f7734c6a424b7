namespace EdgeEcg.Monitor.Settings;

/// <summary>The local page.</summary>
internal sealed record PageSettings
{
    public static IReadOnlyList<Setting> Keys { get; } = [];
}
