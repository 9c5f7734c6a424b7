using System.Device.Gpio;
using System.Device.I2c;
using EdgeEcg.Devices.Peripherals;
using EdgeEcg.Monitor.Settings;
using Iot.Device.Button;
using Iot.Device.Buzzer;
using Iot.Device.Rtc;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor.Peripherals;

/// <summary>Wires each optional part to its bus and to the switchboard.</summary>
internal sealed class PeripheralServices(Switchboard board, IPeripheralBuses buses, PowerSwitch power)
{
    // I2C1 and SPI0 of a Raspberry Pi. Asking for one of them as a plain line takes it from its bus.
    private static readonly int[] BusLines = [2, 3, 7, 8, 9, 10, 11];

    private readonly PeripheralSettings _settings = board.Settings.Peripherals;
    private readonly Notices _notices = new(board);

    /// <summary>The services that the settings ask for. The host starts, stops and disposes of them.</summary>
    public static IEnumerable<IHostedService> For(Switchboard board) =>
        For(board, new LinuxBuses(board.Settings.Ads1298), Environment.GetEnvironmentVariable);

    /// <param name="variable">Reads the environment, through which systemd speaks.</param>
    public static IEnumerable<IHostedService> For(
        Switchboard board, IPeripheralBuses buses, Func<string, string?> variable)
    {
        var power = new PowerSwitch(board, variable("RUNTIME_DIRECTORY"));
        var parts = new PeripheralServices(board, buses, power);
        IHostedService?[] services =
        [
            power,
            new ChargingGuard(board),
            Watchdog.IfWatched(board, variable),
            .. Enum.GetValues<Parts>()
                .Where(part => board.IsLive && (board.Settings.Peripherals.Fitted & part) != Parts.None)
                .Select(parts.Runner),
        ];
        return services.OfType<IHostedService>();
    }

    public IPeripheral Open(Parts part, Fitting fitting) => part switch
    {
        Parts.Button => OpenButton(fitting),
        Parts.Led => OpenLed(fitting),
        Parts.Buzzer => OpenBuzzer(fitting),
        Parts.Battery => new BatteryWatch(
            board,
            fitting.Own(new BatteryGauge(I2c(fitting, _settings.BatteryAddress), _settings.BatteryShuntOhms)),
            power),
        Parts.Motion => new MotionWatch(board, fitting.Own(new MotionSensor(I2c(fitting, _settings.MotionAddress)))),
        Parts.Display => new StatusScreen(
            board,
            Follow(fitting),
            fitting.Own(new TextDisplay(I2c(fitting, _settings.DisplayAddress), _settings.DisplayRows))),
        Parts.Clock => new ClockWatch(board, fitting.Own(new BackupClock(I2c(fitting, Ds3231.DefaultI2cAddress)))),
        Parts.Cpu => new CpuWatch(board, buses.ReadCpuCelsius),
        _ => throw new ArgumentOutOfRangeException(nameof(part)),
    };

    private static string Title(Parts part) => part switch
    {
        Parts.Button => "symptom button",
        Parts.Led => "status LED",
        Parts.Battery => "battery gauge",
        Parts.Motion => "accelerometer",
        Parts.Clock => "backup clock",
        Parts.Cpu => "processor's thermometer",
        _ => Words.Of(part),
    };

    private PeripheralRunner Runner(Parts part) =>
        new(board, Words.Of(part), Title(part), fitting => Open(part, fitting))
        {
            Forget = now => part switch
            {
                Parts.Battery => BatteryWatch.Forget(now),
                Parts.Motion => now with { Moving = false },
                Parts.Clock => now with { BackupClockOffset = null },
                Parts.Cpu => CpuWatch.Forget(now),
                _ => now,
            },
        };

    private SymptomButton OpenButton(Fitting fitting)
    {
        var (gpio, pin) = (Gpio(fitting, _settings.ButtonPin), _settings.ButtonPin);

        // The binding debounces by the wall clock, and goes deaf when that steps back. SymptomButton does it instead.
        var button = fitting.Own(new GpioButton(pin, gpio: gpio, shouldDispose: false));
        return new SymptomButton(board, _notices, button, () => gpio.Read(pin) == PinValue.Low, fitting.Wake);
    }

    private Blinker OpenLed(Fitting fitting)
    {
        var (gpio, pin) = (Gpio(fitting, _settings.LedPin), _settings.LedPin);
        gpio.OpenPin(pin, PinMode.Output, PinValue.Low);
        fitting.Finally(() => gpio.Write(pin, PinValue.Low));
        var notices = Follow(fitting);
        return new Blinker(board.Time, () => Patterns.Light(notices.Shown), on => gpio.Write(pin, on));
    }

    private Blinker OpenBuzzer(Fitting fitting)
    {
        var buzzer = fitting.Own(new Buzzer(buses.OpenPwm(_settings.BuzzerPwmChip, _settings.BuzzerPwmChannel)));
        fitting.Finally(buzzer.StopPlaying);
        var notices = Follow(fitting);
        return new Blinker(board.Time, () => Patterns.Sound(notices.Sounded), on =>
        {
            if (on)
            {
                buzzer.StartPlaying(_settings.BuzzerHz);
            }
            else
            {
                buzzer.StopPlaying();
            }
        });
    }

    /// <summary>Has a part polled whenever what the wearer is told may have changed.</summary>
    private Notices Follow(Fitting fitting)
    {
        _notices.Changed += fitting.Wake;
        fitting.Finally(() => _notices.Changed -= fitting.Wake);
        return _notices;
    }

    private I2cDevice I2c(Fitting fitting, int address) => fitting.Own(buses.OpenI2c(_settings.I2cBus, address));

    private GpioController Gpio(Fitting fitting, int pin)
    {
        var chip = board.Settings.Ads1298;
        var isTaken = pin == chip.DataReadyPin || pin == chip.ResetPin || pin == chip.StartPin
            || pin == chip.PowerDownPin || (chip.GpioChip is null && BusLines.Contains(pin));
        return isTaken
            ? throw new IOException($"GPIO {pin} belongs to the front end or a bus. Choose another pin")
            : fitting.Own(buses.OpenGpio());
    }
}
