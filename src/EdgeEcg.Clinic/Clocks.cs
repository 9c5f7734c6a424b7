using System.Globalization;

namespace EdgeEcg.Clinic;

internal static class Clocks
{
    /// <summary>The time as the database holds it.</summary>
    public static DateTime UtcNow(this TimeProvider clock) => clock.GetUtcNow().UtcDateTime;

    /// <summary>A time in the server's zone, which each page names.</summary>
    public static string Local(this TimeProvider clock, DateTime utc) =>
        TimeZoneInfo.ConvertTimeFromUtc(utc, clock.LocalTimeZone)
            .ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture);

    public static string Day(this TimeProvider clock, DateTime utc) => clock.Local(utc).Split(' ')[0];
}
