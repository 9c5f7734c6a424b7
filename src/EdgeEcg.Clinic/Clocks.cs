namespace EdgeEcg.Clinic;

internal static class Clocks
{
    /// <summary>The time as the database holds it.</summary>
    public static DateTime UtcNow(this TimeProvider clock) => clock.GetUtcNow().UtcDateTime;
}
