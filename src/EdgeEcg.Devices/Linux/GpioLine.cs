using System.Device.Gpio;
using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace EdgeEcg.Devices.Linux;

/// <summary>An ioctl on a GPIO chip or line. It is negative when it fails.</summary>
internal delegate int GpioControl(SafeFileHandle file, uint request, Span<byte> argument);

/// <summary>
/// One line, held through version 2 of the kernel's GPIO interface. Sizes and offsets are those of linux/gpio.h, which
/// are the same on every processor.
/// </summary>
internal sealed class GpioLine : IDisposable
{
    /// <summary>So many calls of <see cref="DeliverEdges"/> empty a full queue.</summary>
    public const int MostBursts = QueuedEvents / EventsInBurst;

    private const uint GetChipInfo = 0x8044B401, GetLineInfo = 0xC100B405, GetLine = 0xC250B407;
    private const uint GetValues = 0xC010B40E, SetValues = 0xC010B40F;
    private const ulong Input = 1 << 2, Output = 1 << 3, Rising = 1 << 4, Falling = 1 << 5;
    private const ulong PullUp = 1 << 8, PullDown = 1 << 9;
    private const int EventBytes = 48, EventIdAt = 8, RisingId = 1;

    // The most that the kernel grants: 2 s of DRDY.
    private const int QueuedEvents = 1024;
    private const int EventsInBurst = 64;
    private const int PollMs = 50;
    private const short Readable = 1;

    private readonly GpioControl _control;
    private readonly SafeFileHandle _file;
    private readonly Action<bool> _onEdge;
    private readonly byte[] _events = new byte[EventsInBurst * EventBytes];
    private readonly Thread? _listener;
    private volatile bool _disposed;

    /// <param name="onEdge">Called with true for a rising edge.</param>
    /// <param name="hasOwnThread">If not, edges wait for a call of <see cref="DeliverEdges"/>.</param>
    public GpioLine(
        SafeFileHandle chip,
        GpioControl control,
        int offset,
        (PinMode Mode, PinValue Level, PinEventTypes Edges) setUp,
        Action<bool> onEdge,
        bool hasOwnThread)
    {
        (_control, _onEdge) = (control, onEdge);
        var request = new byte[592];
        Put(request, 0, offset);
        "edge-ecg"u8.CopyTo(request.AsSpan(256));
        Put(request, 288, Flags(setUp.Mode, setUp.Edges));
        if (setUp.Mode == PinMode.Output)
        {
            // One attribute, the output's first level, for the first line.
            Put(request, 296, 1);
            Put(request, 320, 2);
            Put(request, 328, setUp.Level == PinValue.High ? 1UL : 0);
            Put(request, 336, 1UL);
        }

        Put(request, 560, 1);
        Put(request, 564, QueuedEvents);
        Require(control(chip, GetLine, request));
        _file = new SafeFileHandle(BitConverter.ToInt32(request, 588), ownsHandle: true);
        if (hasOwnThread && setUp.Edges != PinEventTypes.None)
        {
            _listener = new Thread(Listen) { Name = $"GPIO {offset}", IsBackground = true };
            _listener.Start();
        }
    }

    public static GpioControl Kernel { get; } =
        (file, request, argument) => Libc.Ioctl(file, request, ref argument[0]);

    public bool IsHigh
    {
        get => Exchange(GetValues, high: false);
        set => Exchange(SetValues, value);
    }

    /// <summary>Null for a file that is not a GPIO chip.</summary>
    public static GpioChipInfo? Describe(SafeFileHandle chip, GpioControl control, int number)
    {
        var info = new byte[68];
        return control(chip, GetChipInfo, info) < 0
            ? null
            : new GpioChipInfo(number, Text(0), Text(32), BitConverter.ToInt32(info, 64));

        string Text(int at) => Encoding.UTF8.GetString(info, at, 32).TrimEnd('\0');
    }

    /// <summary>False before Linux 5.10.</summary>
    public static bool IsSupported(SafeFileHandle chip, GpioControl control) =>
        control(chip, GetLineInfo, new byte[256]) >= 0;

    /// <summary>
    /// Waits for edges, and calls back on this thread. False when the time ran out. A line that fails goes silent,
    /// which its user must watch for in any case.
    /// </summary>
    public bool DeliverEdges(int timeoutMs)
    {
        var entry = new Libc.PollEntry((int)_file.DangerousGetHandle(), Readable, 0);
        var ready = Libc.Poll(ref entry, 1, timeoutMs);
        var bytes = ready > 0 ? Libc.Read(_file, ref _events[0], (nuint)_events.Length) : ready;
        if ((ready > 0 && bytes == 0) || (bytes < 0 && Libc.Error is not (Libc.Interrupted or Libc.TryAgain)))
        {
            Thread.Sleep(timeoutMs);
            return false;
        }

        for (var at = 0; at < bytes; at += EventBytes)
        {
            _onEdge(BitConverter.ToInt32(_events, at + EventIdAt) == RisingId);
        }

        return ready != 0;
    }

    public void Dispose()
    {
        _disposed = true;
        if (_listener != Thread.CurrentThread)
        {
            _listener?.Join();
        }

        _file.Dispose();
    }

    private static ulong Flags(PinMode mode, PinEventTypes edges) => mode == PinMode.Output ? Output : Input
        | (mode == PinMode.InputPullUp ? PullUp : 0) | (mode == PinMode.InputPullDown ? PullDown : 0)
        | (edges.HasFlag(PinEventTypes.Rising) ? Rising : 0) | (edges.HasFlag(PinEventTypes.Falling) ? Falling : 0);

    private static void Put<T>(Span<byte> bytes, int at, T value)
        where T : struct => MemoryMarshal.Write(bytes[at..], in value);

    private static void Require(int result)
    {
        if (result < 0)
        {
            throw new IOException(Marshal.GetLastPInvokeErrorMessage());
        }
    }

    private bool Exchange(uint request, bool high)
    {
        Span<ulong> bitsAndMask = [high ? 1UL : 0, 1];
        Require(_control(_file, request, MemoryMarshal.AsBytes(bitsAndMask)));
        return (bitsAndMask[0] & 1) != 0;
    }

    private void Listen()
    {
        while (!_disposed)
        {
            DeliverEdges(PollMs);
        }
    }
}
