namespace EdgeEcg.Monitor.Sending;

/// <summary>How long to wait after a failed upload.</summary>
internal static class Backoff
{
    /// <summary>Failures in a row that end a last round. A link that drops half loses so once in a million.</summary>
    public const int LastTries = 20;

    private const double FirstSeconds = 1;
    private const double LongestSeconds = 300;
    private const double LongestUrgentSeconds = 20;

    // One wrong header must not silence a device for days.
    private static readonly TimeSpan LongestRetryAfter = TimeSpan.FromHours(1);
    private static readonly TimeSpan LastTryGap = TimeSpan.FromSeconds(0.25);
    private static readonly TimeSpan LongestLastWait = TimeSpan.FromSeconds(15);

    /// <summary>Doubles with each failure in a row, up to a limit that is short while an urgent record waits.</summary>
    /// <param name="jitter">From 0 to 1. It spreads a fleet over the wait's second half after an outage.</param>
    public static TimeSpan After(int failures, bool urgent, double jitter)
    {
        var longest = urgent ? LongestUrgentSeconds : LongestSeconds;
        var seconds = Math.Min(FirstSeconds * Math.Pow(2, failures - 1), longest);
        return TimeSpan.FromSeconds(seconds * (1 + jitter) / 2);
    }

    /// <summary>Someone is waiting for a last round, so it is tried closely. Null when it is time to give up.</summary>
    /// <param name="asked">What is left of the server's Retry-After.</param>
    public static TimeSpan? BeforeLastTry(int failures, TimeSpan asked) =>
        failures >= LastTries || asked > LongestLastWait ? null : asked > LastTryGap ? asked : LastTryGap;

    /// <summary>How much of a server's Retry-After is waited out.</summary>
    public static TimeSpan Honoured(TimeSpan? retryAfter) =>
        TimeSpan.FromTicks(Math.Clamp(retryAfter?.Ticks ?? 0, 0, LongestRetryAfter.Ticks));
}
