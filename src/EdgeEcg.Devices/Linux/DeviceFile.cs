using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace EdgeEcg.Devices.Linux;

/// <summary>A device in /dev, with the words for what to do when it cannot be had.</summary>
/// <param name="Group">The group that usually owns it.</param>
internal sealed record DeviceFile(string Path, string What, string Group, string WhenAbsent)
{
    // O_RDWR, O_NOCTTY, O_NONBLOCK and O_CLOEXEC. .NET's own open would make a serial port a service's terminal, whose
    // unplugging kills the service.
    private const int Flags = 0x2 | 0x100 | 0x800 | 0x80000;

    // LOCK_EX with LOCK_NB, and LOCK_UN.
    private const int LockAtOnce = 2 | 4;
    private const int Unlock = 8;

    /// <exception cref="FrontEndException">It is missing, denied or in use.</exception>
    public SafeFileHandle Open()
    {
        if (!OperatingSystem.IsLinux())
        {
            throw Refusal(Libc.NoEntry);
        }

        var descriptor = Libc.Open(Encoding.UTF8.GetBytes(Path + '\0'), Flags);
        return descriptor >= 0 ? new SafeFileHandle(descriptor, ownsHandle: true) : throw Refusal(Libc.Error);
    }

    /// <summary>Opens it under a lock, which holds against every user and ends with the process.</summary>
    public IDisposable Claim()
    {
        var file = Open();
        if (Libc.Flock(file, LockAtOnce) < 0 && Libc.Error == Libc.TryAgain)
        {
            file.Dispose();
            throw Refusal(Libc.Busy);
        }

        return new Held(file);
    }

    private FrontEndException Refusal(int error) => error switch
    {
        Libc.NoEntry or Libc.NoSuchDevice or Libc.NoDriver =>
            new($"There is no {What} {Path}. {WhenAbsent}") { Code = FaultCodes.NoDevice },
        Libc.Denied or Libc.NotPermitted or Libc.IsFolder => new(
            $"The user {Environment.UserName} may not open {Path}. Add the user to the group that owns it " +
            $"(sudo usermod -aG {Group} {Environment.UserName}), and log in again.")
        {
            Code = FaultCodes.NoPermission,
        },
        Libc.Busy => new(
            $"Another program holds the {What} {Path}. If it is the monitor, stop it first " +
            "(sudo systemctl stop edge-ecg-monitor).")
        {
            Code = FaultCodes.DeviceBusy,
        },
        _ => new($"Cannot open the {What} {Path} ({Marshal.GetPInvokeErrorMessage(error)}). {WhenAbsent}"),
    };

    /// <summary>Closing alone would leave the lock with a child process that is just being started.</summary>
    private sealed class Held(SafeFileHandle file) : IDisposable
    {
        public void Dispose()
        {
            if (!file.IsClosed)
            {
                _ = Libc.Flock(file, Unlock);
                file.Dispose();
            }
        }
    }
}
