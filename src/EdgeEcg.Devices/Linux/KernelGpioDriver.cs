using System.Collections.Concurrent;
using System.Device.Gpio;
using EdgeEcg.Devices.Acquisition;
using Microsoft.Win32.SafeHandles;

namespace EdgeEcg.Devices.Linux;

/// <summary>
/// A GPIO chip through the kernel's character device, with no library between. System.Device.Gpio's libgpiod drivers
/// allocate for each edge and queue just 16, and that of libgpiod 2 opens a pipe and an epoll for each and stops for
/// good at a signal. This one suits 500 edges a second for weeks. It disposes the chip's handle.
/// </summary>
internal sealed class KernelGpioDriver(SafeFileHandle chip, int lines, GpioControl control) : GpioDriver
{
    private readonly ConcurrentDictionary<int, Pin> _pins = [];
    private int? _waitedFor;

    protected override int PinCount => lines;

    /// <summary>
    /// Before a pin is opened, gives its edges to the thread that waits on the returned clock. A thread between the
    /// kernel and that one would double the wake-ups, and add to the delay.
    /// </summary>
    public IHostClock WaitingFor(int pinNumber, IHostClock clock)
    {
        _waitedFor = pinNumber;
        return new EdgeClock(clock, this, pinNumber);
    }

    protected override void OpenPin(int pinNumber) => _pins[pinNumber] = pinNumber >= 0 && pinNumber < lines
        ? new Pin(pinNumber)
        : throw new ArgumentException($"the chip's lines are 0 to {lines - 1}");

    protected override void ClosePin(int pinNumber)
    {
        if (_pins.TryRemove(pinNumber, out var pin))
        {
            pin.Line?.Dispose();
        }
    }

    protected override bool IsPinModeSupported(int pinNumber, PinMode mode) => Enum.IsDefined(mode);

    protected override PinMode GetPinMode(int pinNumber) => _pins[pinNumber].Mode;

    protected override void SetPinMode(int pinNumber, PinMode mode) => SetPinMode(pinNumber, mode, PinValue.Low);

    protected override void SetPinMode(int pinNumber, PinMode mode, PinValue initialValue)
    {
        _pins[pinNumber].Mode = mode;
        Request(_pins[pinNumber], initialValue);
    }

    protected override PinValue Read(int pinNumber) => Line(pinNumber).IsHigh;

    protected override void Write(int pinNumber, PinValue value) => Line(pinNumber).IsHigh = value == PinValue.High;

    protected override WaitForEventResult WaitForEvent(
        int pinNumber, PinEventTypes eventTypes, CancellationToken cancellationToken) =>
        throw new NotSupportedException("Waiting misses the edges between two calls. Register a callback.");

    protected override void AddCallbackForPinValueChangedEvent(
        int pinNumber, PinEventTypes eventTypes, PinChangeEventHandler callback)
    {
        var pin = _pins[pinNumber];
        pin.OnRising += eventTypes.HasFlag(PinEventTypes.Rising) ? callback : null;
        pin.OnFalling += eventTypes.HasFlag(PinEventTypes.Falling) ? callback : null;
        Request(pin, PinValue.Low);
    }

    protected override void RemoveCallbackForPinValueChangedEvent(int pinNumber, PinChangeEventHandler callback)
    {
        _pins[pinNumber].OnRising -= callback;
        _pins[pinNumber].OnFalling -= callback;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _pins.Keys.ToList().ForEach(ClosePin);
            chip.Dispose();
        }

        base.Dispose(disposing);
    }

    private GpioLine Line(int pinNumber) => _pins[pinNumber].Line ?? Request(_pins[pinNumber], PinValue.Low);

    // A line is let go and asked for anew, since reconfiguring one in place is what fails on some kernels.
    private GpioLine Request(Pin pin, PinValue level)
    {
        pin.Line?.Dispose();
        pin.Line = null;
        var edges = (pin.OnRising is null ? 0 : PinEventTypes.Rising)
            | (pin.OnFalling is null ? 0 : PinEventTypes.Falling);
        var rose = new PinValueChangedEventArgs(PinEventTypes.Rising, pin.Number);
        var fell = new PinValueChangedEventArgs(PinEventTypes.Falling, pin.Number);
        return pin.Line = new GpioLine(
            chip,
            control,
            pin.Number,
            (pin.Mode, level, edges),
            rising => (rising ? pin.OnRising : pin.OnFalling)?.Invoke(this, rising ? rose : fell),
            hasOwnThread: pin.Number != _waitedFor);
    }

    private sealed class EdgeClock(IHostClock clock, KernelGpioDriver driver, int pinNumber) : IHostClock
    {
        public double NowS => clock.NowS;

        public void Sleep(double seconds, CancellationToken cancellationToken)
        {
            // Edges from before a reset must not count for the samples after it.
            clock.Sleep(seconds, cancellationToken);
            var line = driver._pins.GetValueOrDefault(pinNumber)?.Line;
            for (var burst = 0; burst < GpioLine.MostBursts && line?.DeliverEdges(0) == true;)
            {
                burst++;
            }
        }

        public bool WaitForWake(double timeoutS) => driver.Line(pinNumber).DeliverEdges((int)(1000 * timeoutS));

        /// <summary>An edge needs no wake, and a stop is noticed when the wait ends.</summary>
        public void Wake()
        {
        }
    }

    private sealed class Pin(int number)
    {
        public int Number => number;

        public PinMode Mode { get; set; }

        public GpioLine? Line { get; set; }

        public PinChangeEventHandler? OnRising { get; set; }

        public PinChangeEventHandler? OnFalling { get; set; }
    }
}
