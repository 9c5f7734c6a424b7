using System.Diagnostics;
using System.Runtime.InteropServices;
using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Devices.Linux;
using Microsoft.Win32.SafeHandles;

namespace EdgeEcg.Benchmarks.RealTime;

/// <summary>A Linux timer that ticks at the chip's rate. Reading it gives the ticks since the last read.</summary>
internal static class KernelTimer
{
    private const int Monotonic = 1, Absolute = 1;
    private const long Nanoseconds = 1_000_000_000;

    public static double NowS => (double)Stopwatch.GetTimestamp() / Stopwatch.Frequency;

    public static int Open() => Create(Monotonic, 0);

    /// <param name="firstS">Infinite stops it.</param>
    public static void TickFrom(int timer, double firstS)
    {
        var first = double.IsFinite(firstS) ? (long)Math.Ceiling(firstS * Nanoseconds) : 0;
        if (Set(timer, Absolute, [0, Nanoseconds / Ads1298.RateHz, first / Nanoseconds, first % Nanoseconds], 0) < 0)
        {
            throw new IOException("A kernel timer cannot be set.");
        }
    }

    /// <summary>How many ticks a loop misses that has the reader's priority and does nothing else.</summary>
    public static long MissedByBareLoop(int seconds)
    {
        var timer = Open();
        using var file = new SafeFileHandle(timer, ownsHandle: true);
        using var priority = RealTimePriority.ForThisThread();
        var (bytes, ticks, reads) = (new byte[sizeof(long)], 0L, 0L);
        TickFrom(timer, NowS + 0.5);
        while (ticks < seconds * Ads1298.RateHz)
        {
            if (Libc.Read(file, ref bytes[0], sizeof(long)) > 0)
            {
                (ticks, reads) = (ticks + BitConverter.ToInt64(bytes), reads + 1);
            }
        }

        return ticks - reads;
    }

    [DllImport("libc", EntryPoint = "timerfd_create")]
    private static extern int Create(int clock, int flags);

    [DllImport("libc", EntryPoint = "timerfd_settime")]
    private static extern int Set(int timer, int flags, long[] periodAndFirst, nint earlier);
}
