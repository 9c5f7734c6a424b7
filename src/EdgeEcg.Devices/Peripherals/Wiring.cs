using System.Device.Gpio;
using System.Device.I2c;
using Iot.Device.Buzzer;
using Iot.Device.Rtc;

namespace EdgeEcg.Devices.Peripherals;

/// <summary>Opens parts on their buses, and switches off and lets go of all together, however far it got.</summary>
internal sealed class Wiring(IPeripheralBuses buses) : IDisposable
{
    private readonly Stack<Action> _releases = [];

    public BatteryGauge OpenGauge(int bus, int address, double shuntOhms) =>
        Own(new BatteryGauge(I2c(bus, address), shuntOhms));

    public MotionSensor OpenMotionSensor(int bus, int address) => Own(new MotionSensor(I2c(bus, address)));

    public TextDisplay OpenDisplay(int bus, int address, int rows) => Own(new TextDisplay(I2c(bus, address), rows));

    public BackupClock OpenClock(int bus) => Own(new BackupClock(I2c(bus, Ds3231.DefaultI2cAddress)));

    public PushButton OpenButton(int pin) => Own(new PushButton(Own(buses.OpenGpio()), pin));

    /// <summary>Returns the LED's switch.</summary>
    public Action<bool> OpenLed(int pin)
    {
        var gpio = Own(buses.OpenGpio());
        gpio.OpenPin(pin, PinMode.Output, PinValue.Low);
        Finally(() => gpio.Write(pin, PinValue.Low));
        return on => gpio.Write(pin, on);
    }

    /// <summary>Returns the tone's switch.</summary>
    public Action<bool> OpenBuzzer(int? chip, int channel, int toneHz)
    {
        var buzzer = Own(new Buzzer(buses.OpenPwm(chip, channel)));
        Finally(buzzer.StopPlaying);
        return on =>
        {
            if (on)
            {
                buzzer.StartPlaying(toneHz);
            }
            else
            {
                buzzer.StopPlaying();
            }
        };
    }

    /// <summary>Adds something to do at the end. The last one added is done first.</summary>
    public void Finally(Action release) => _releases.Push(release);

    public void Dispose()
    {
        while (_releases.TryPop(out var release))
        {
            try
            {
                release();
            }
            catch (Exception fault) when (fault is not OutOfMemoryException)
            {
                // A broken part cannot be switched off either, and its first fault says more.
            }
        }
    }

    private I2cDevice I2c(int bus, int address) => Own(buses.OpenI2c(bus, address));

    private T Own<T>(T resource)
        where T : IDisposable
    {
        Finally(resource.Dispose);
        return resource;
    }
}
