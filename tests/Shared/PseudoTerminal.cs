using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;

namespace EdgeEcg.Testing;

/// <summary>
/// A serial device on a pseudo-terminal of the test's own. A link names it, as one in /dev/serial/by-id would, and is
/// gone while it is unplugged.
/// </summary>
internal sealed class PseudoTerminal : IDisposable
{
    private const int SetFlags = 4, NonBlocking = 0x800, SetDescriptorFlags = 2, CloseOnExec = 1;

    private readonly TempFolder _folder = new();
    private Thread? _pump;
    private volatile bool _plugged;

    public PseudoTerminal() => Assert.SkipUnless(OperatingSystem.IsLinux(), "Pseudo-terminals are opened on Linux.");

    public string Port => _folder["board"];

    /// <param name="device">Takes the seconds since now and what the host wrote, and gives what the host reads.</param>
    public void Plug(Func<double, byte[], byte[]> device)
    {
        var (name, settings) = (new byte[256], new byte[256]);
        MakeRaw(settings);
        Assert.Equal(0, OpenPty(out var master, out var slave, name, settings, 0));
        Assert.Equal(0, Control(master, SetFlags, NonBlocking)
            | Control(master, SetDescriptorFlags, CloseOnExec) | Control(slave, SetDescriptorFlags, CloseOnExec));
        File.CreateSymbolicLink(Port, Encoding.ASCII.GetString(name).TrimEnd('\0'));
        _plugged = true;
        _pump = new Thread(() => Pump(master, slave, device)) { IsBackground = true };
        _pump.Start();
    }

    public void Unplug()
    {
        File.Delete(Port);
        _plugged = false;
        _pump?.Join();
    }

    public void Dispose()
    {
        Unplug();
        _folder.Dispose();
    }

    [DllImport("libutil.so.1", EntryPoint = "openpty")]
    private static extern int OpenPty(out int master, out int slave, [Out] byte[] name, byte[] settings, nint size);

    [DllImport("libc", EntryPoint = "cfmakeraw")]
    private static extern void MakeRaw([In, Out] byte[] settings);

    [DllImport("libc", EntryPoint = "fcntl")]
    private static extern int Control(int file, int command, int argument);

    [DllImport("libc", EntryPoint = "read")]
    private static extern nint Read(int file, [Out] byte[] bytes, nint count);

    [DllImport("libc", EntryPoint = "write")]
    private static extern nint Write(int file, byte[] bytes, nint count);

    [DllImport("libc", EntryPoint = "close")]
    private static extern int Close(int file);

    // What does not fit the terminal's buffer is lost, as on a wire.
    private void Pump(int master, int slave, Func<double, byte[], byte[]> device)
    {
        var watch = Stopwatch.StartNew();
        var heard = new byte[4096];
        for (; _plugged; Thread.Sleep(7))
        {
            var count = (int)Math.Max(0, Read(master, heard, heard.Length));
            var said = device(watch.Elapsed.TotalSeconds, heard[..count]);
            _ = Write(master, said, said.Length);
        }

        _ = Close(master) + Close(slave);
    }
}
