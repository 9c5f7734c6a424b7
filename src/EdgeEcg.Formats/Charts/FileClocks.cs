namespace EdgeEcg.Formats.Charts;

/// <summary>Stand-ins for a time zone, for files that give none.</summary>
internal static class FileClocks
{
    /// <summary>A time in UTC is printed as it is, with no zone.</summary>
    public static TimeZoneInfo OfRecorder { get; } = Named("recorder");

    /// <summary>A time is printed as how long it comes after <see cref="DateTimeOffset.UnixEpoch"/>.</summary>
    public static TimeZoneInfo Elapsed { get; } = Named("elapsed");

    internal static string Date(DateTime local, TimeZoneInfo zone) => zone.Id == Elapsed.Id
        ? PlainText.Invariant($"day {(local - DateTime.UnixEpoch).Days + 1}")
        : PlainText.Invariant($"{local:yyyy-MM-dd}");

    private static TimeZoneInfo Named(string id) => TimeZoneInfo.CreateCustomTimeZone(id, TimeSpan.Zero, id, id);
}
