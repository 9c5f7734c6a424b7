using System.Device.Gpio;
using Iot.Device.Button;

namespace EdgeEcg.Devices.Peripherals;

/// <summary>
/// A button between a line and ground. Every bounce is an event: the binding debounces by the wall clock, and would go
/// deaf when that steps back.
/// </summary>
internal sealed class PushButton : IDisposable
{
    private readonly GpioController _gpio;
    private readonly GpioButton _button;
    private readonly int _pin;

    internal PushButton(GpioController gpio, int pin)
    {
        (_gpio, _pin, _button) = (gpio, pin, new GpioButton(pin, gpio: gpio, shouldDispose: false));
        _button.ButtonDown += (_, _) => Down?.Invoke();
        _button.ButtonUp += (_, _) => Up?.Invoke();
    }

    public event Action? Down;

    public event Action? Up;

    /// <summary>Reads the line itself, which also shows that it still can be read.</summary>
    public bool IsDown => _gpio.Read(_pin) == PinValue.Low;

    public void Dispose() => _button.Dispose();
}
