namespace EdgeEcg.Monitor.Timekeeping;

/// <summary>Where the time came from, the least trusted first. The numbers are stored.</summary>
internal enum TimeSource
{
    /// <summary>The wall clock, which nothing vouches for.</summary>
    Guess = 0,
    BackupClock = 1,
    Clinic = 2,
    TimeServer = 3,
}

/// <summary>One life of the operating system. Its uptime never steps, so one date places all of it.</summary>
/// <param name="At">When it began, as far as is known.</param>
/// <param name="Lasted">The uptime at which it was last seen.</param>
internal sealed record Boot(string Id, DateTimeOffset At, TimeSpan Lasted, TimeSource Source);

/// <summary>What a date rests on: the belief that this boot began then. The date moves with it.</summary>
internal sealed record Dating(string Boot, DateTimeOffset BootedAt);
