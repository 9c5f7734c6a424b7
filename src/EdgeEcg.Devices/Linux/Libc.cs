using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace EdgeEcg.Devices.Linux;

/// <summary>The calls that .NET does not wrap. Their constants are the same on x86-64, ARM and ARM64.</summary>
internal static class Libc
{
    public const int NotPermitted = 1, NoEntry = 2, Interrupted = 4, NoSuchDevice = 6, TryAgain = 11, Denied = 13;
    public const int Busy = 16, NoDriver = 19, IsFolder = 21;

    public static int Error => Marshal.GetLastPInvokeError();

    [DllImport("libc", EntryPoint = "open", SetLastError = true)]
    public static extern int Open(byte[] path, int flags);

    [DllImport("libc", EntryPoint = "flock", SetLastError = true)]
    public static extern int Flock(SafeFileHandle file, int operation);

    [DllImport("libc", EntryPoint = "ioctl", SetLastError = true)]
    public static extern int Ioctl(SafeFileHandle file, nuint request, ref byte argument);

    [DllImport("libc", EntryPoint = "poll", SetLastError = true)]
    public static extern int Poll(ref PollEntry entry, nuint entries, int timeoutMs);

    [DllImport("libc", EntryPoint = "read", SetLastError = true)]
    public static extern nint Read(SafeFileHandle file, ref byte buffer, nuint count);

    [DllImport("libc", EntryPoint = "gettid")]
    public static extern int ThreadId();

    [DllImport("libc", EntryPoint = "sched_setscheduler")]
    public static extern int SetScheduler(int thread, int policy, in int priority);

    public record struct PollEntry(int File, short Wanted, short Came);
}
