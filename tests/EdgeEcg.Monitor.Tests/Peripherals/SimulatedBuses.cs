using System.Collections.Concurrent;
using System.Device.Gpio;
using System.Device.I2c;
using System.Device.Pwm;
using EdgeEcg.Devices.Peripherals;

namespace EdgeEcg.Monitor.Tests.Peripherals;

/// <summary>A board's I2C bus, GPIO lines and PWM channel, beneath the real bindings.</summary>
internal sealed class SimulatedBuses : IPeripheralBuses
{
    private readonly ConcurrentDictionary<int, bool> _levels = [];
    private readonly ConcurrentDictionary<int, PinChangeEventHandler> _listeners = [];
    private readonly ConcurrentDictionary<int, PinMode> _claimed = [];
    private int _open;

    /// <summary>By address. Nothing answers at any other.</summary>
    public ConcurrentDictionary<int, SimulatedChip> Chips { get; } = [];

    /// <summary>Called with the address before each transfer, and with -1 before any other access.</summary>
    public Action<int>? Meddle { get; set; }

    public double CpuCelsius { get; set; } = 47.3;

    /// <summary>0 while the buzzer is silent.</summary>
    public int ToneHz { get; private set; }

    /// <summary>How many devices, controllers and channels are open.</summary>
    public int Open => Volatile.Read(ref _open);

    public bool IsHigh(int pin) =>
        _levels.GetValueOrDefault(pin, _claimed.GetValueOrDefault(pin) == PinMode.InputPullUp);

    public void Drive(int pin, bool high)
    {
        _levels[pin] = high;
        _listeners.GetValueOrDefault(pin)?.Invoke(this, new(high ? PinEventTypes.Rising : PinEventTypes.Falling, pin));
    }

    public I2cDevice OpenI2c(int bus, int address) => new Device(this, new(bus, address));

    public GpioController OpenGpio() => new(new Lines(this));

    public PwmChannel OpenPwm(int? chip, int channel) => new Pwm(this);

    public double ReadCpuCelsius()
    {
        Meddle?.Invoke(-1);
        return CpuCelsius;
    }

    private sealed class Handle : IDisposable
    {
        private SimulatedBuses? _buses;

        public Handle(SimulatedBuses buses) => Interlocked.Increment(ref (_buses = buses)._open);

        public void Dispose()
        {
            if (Interlocked.Exchange(ref _buses, null) is { } buses)
            {
                Interlocked.Decrement(ref buses._open);
            }
        }
    }

    private sealed class Device(SimulatedBuses buses, I2cConnectionSettings settings) : I2cDevice
    {
        private readonly Handle _handle = new(buses);

        public override I2cConnectionSettings ConnectionSettings => settings;

        public override void Read(Span<byte> buffer) => Reach().Read(buffer);

        public override void Write(ReadOnlySpan<byte> buffer) => Reach().Write(buffer);

        public override void WriteRead(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer)
        {
            Write(writeBuffer);
            Read(readBuffer);
        }

        protected override void Dispose(bool disposing)
        {
            _handle.Dispose();
            base.Dispose(disposing);
        }

        private SimulatedChip Reach()
        {
            buses.Meddle?.Invoke(settings.DeviceAddress);
            return buses.Chips.GetValueOrDefault(settings.DeviceAddress)
                ?? throw new IOException("Error 121 performing I2C data transfer.");
        }
    }

    private sealed class Pwm(SimulatedBuses buses) : PwmChannel
    {
        private readonly Handle _handle = new(buses);

        public override int Frequency { get; set; }

        public override double DutyCycle { get; set; } = 0.5;

        public override void Start() => Sound(Frequency);

        public override void Stop() => Sound(0);

        protected override void Dispose(bool disposing)
        {
            _handle.Dispose();
            base.Dispose(disposing);
        }

        private void Sound(int hz)
        {
            buses.Meddle?.Invoke(-1);
            buses.ToneHz = hz;
        }
    }

    private sealed class Lines(SimulatedBuses buses) : GpioDriver
    {
        private readonly Handle _handle = new(buses);

        protected override int PinCount => 28;

        protected override void OpenPin(int pinNumber)
        {
            buses.Meddle?.Invoke(-1);
            if (!buses._claimed.TryAdd(pinNumber, PinMode.Input))
            {
                throw new IOException($"Line {pinNumber} is busy.");
            }
        }

        protected override void ClosePin(int pinNumber) => buses._claimed.TryRemove(pinNumber, out _);

        protected override void SetPinMode(int pinNumber, PinMode mode) => buses._claimed[pinNumber] = mode;

        protected override PinMode GetPinMode(int pinNumber) => buses._claimed[pinNumber];

        protected override bool IsPinModeSupported(int pinNumber, PinMode mode) => true;

        protected override PinValue Read(int pinNumber) => buses.IsHigh(pinNumber);

        protected override void Write(int pinNumber, PinValue value) => buses._levels[pinNumber] = (bool)value;

        protected override WaitForEventResult WaitForEvent(
            int pinNumber, PinEventTypes eventTypes, CancellationToken cancellationToken) =>
            throw new NotSupportedException();

        protected override void AddCallbackForPinValueChangedEvent(
            int pinNumber, PinEventTypes eventTypes, PinChangeEventHandler callback) =>
            buses._listeners[pinNumber] = callback;

        protected override void RemoveCallbackForPinValueChangedEvent(int pinNumber, PinChangeEventHandler callback) =>
            buses._listeners.TryRemove(pinNumber, out _);

        protected override void Dispose(bool disposing)
        {
            _handle.Dispose();
            base.Dispose(disposing);
        }
    }
}
