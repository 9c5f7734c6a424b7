using System.Runtime.InteropServices;

namespace EdgeEcg.Monitor.Timekeeping;

/// <summary>What the operating system says of the time.</summary>
/// <param name="BootId">The same for as long as <paramref name="Uptime"/> counts from the same instant.</param>
/// <param name="Uptime">Never steps.</param>
/// <param name="Now">The wall clock, which may start in 1970 and may step.</param>
/// <param name="SynchronisedAt">When a time server last set the wall clock, by that clock.</param>
internal sealed record MachineClock(
    string BootId, Func<TimeSpan> Uptime, Func<DateTimeOffset> Now, Func<DateTimeOffset?> SynchronisedAt)
{
    private const string BootIdFile = "/proc/sys/kernel/random/boot_id";

    // systemd-timesyncd touches it at each synchronisation. adjtimex would tell too, but a hardened unit forbids it.
    private const string SynchronisedFile = "/run/systemd/timesync/synchronized";

    // CLOCK_BOOTTIME. Unlike .NET's own timestamps, it goes on while a laptop sleeps.
    private const int BootTimeClock = 7;

    /// <summary>Where the system does not name its boots, each process counts as one.</summary>
    public static MachineClock Of(TimeProvider time)
    {
        if (time == TimeProvider.System && OperatingSystem.IsLinux() && File.Exists(BootIdFile)
            && Guid.TryParse(File.ReadAllText(BootIdFile), out var boot))
        {
            return new($"{boot:N}", LinuxUptime, time.GetUtcNow, LinuxSynchronisedAt);
        }

        var started = time.GetTimestamp();
        return new($"{Guid.NewGuid():N}", () => time.GetElapsedTime(started), time.GetUtcNow, () => null);
    }

    private static TimeSpan LinuxUptime() => ClockGetTime(BootTimeClock, out var time) == 0
        ? TimeSpan.FromSeconds(time.Seconds) + TimeSpan.FromTicks(time.Nanoseconds / TimeSpan.NanosecondsPerTick)
        : TimeSpan.FromMilliseconds(Environment.TickCount64);

    private static DateTimeOffset? LinuxSynchronisedAt() =>
        new FileInfo(SynchronisedFile) is { Exists: true } file ? file.LastWriteTimeUtc : null;

    [DllImport("libc", EntryPoint = "clock_gettime")]
    private static extern int ClockGetTime(int clock, out TimeSpec time);

    private readonly record struct TimeSpec(nint Seconds, nint Nanoseconds);
}
