using System.Runtime.InteropServices;

namespace EdgeEcg.Monitor.Timekeeping;

/// <summary>What the operating system says of the time.</summary>
/// <param name="BootId">The same for as long as <paramref name="Uptime"/> counts from the same instant.</param>
/// <param name="Uptime">Never steps.</param>
/// <param name="Now">The wall clock, which may start in 1970 and may step.</param>
/// <param name="IsSynchronised">Whether a time server vouches for the wall clock as it is now.</param>
internal sealed record MachineClock(
    string BootId, Func<TimeSpan> Uptime, Func<DateTimeOffset> Now, Func<bool> IsSynchronised)
{
    private const string BootIdFile = "/proc/sys/kernel/random/boot_id";

    // Every NTP client resets the kernel's error bound. It then grows by 1.8 s an hour, and a step makes it 16 s.
    private const int MostErrorMicroseconds = 2_000_000;

    // In struct timex, counted in C longs.
    private const int TimexLength = 64, TimexMaxError = 3;

    // CLOCK_BOOTTIME. Unlike .NET's own timestamps, it goes on while a laptop sleeps.
    private const int BootTimeClock = 7;

    /// <summary>Where the system does not name its boots, each process counts as one.</summary>
    public static MachineClock Of(TimeProvider time)
    {
        if (time == TimeProvider.System && OperatingSystem.IsLinux() && File.Exists(BootIdFile)
            && Guid.TryParse(File.ReadAllText(BootIdFile), out var boot))
        {
            return new($"{boot:N}", LinuxUptime, time.GetUtcNow, LinuxIsSynchronised);
        }

        var started = time.GetTimestamp();
        return new($"{Guid.NewGuid():N}", () => time.GetElapsedTime(started), time.GetUtcNow, () => false);
    }

    private static TimeSpan LinuxUptime() => ClockGetTime(BootTimeClock, out var time) == 0
        ? TimeSpan.FromSeconds(time.Seconds) + TimeSpan.FromTicks(time.Nanoseconds / TimeSpan.NanosecondsPerTick)
        : TimeSpan.FromMilliseconds(Environment.TickCount64);

    // With no mode set, adjtimex only reads. Its "unsynchronised" flag is no guide: chrony may leave that set.
    private static bool LinuxIsSynchronised()
    {
        var timex = new nint[TimexLength];
        return AdjustTime(timex) >= 0 && timex[TimexMaxError] < MostErrorMicroseconds;
    }

    [DllImport("libc", EntryPoint = "adjtimex")]
    private static extern int AdjustTime([In, Out] nint[] timex);

    [DllImport("libc", EntryPoint = "clock_gettime")]
    private static extern int ClockGetTime(int clock, out TimeSpec time);

    private readonly record struct TimeSpec(nint Seconds, nint Nanoseconds);
}
