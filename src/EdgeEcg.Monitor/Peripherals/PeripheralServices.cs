using EdgeEcg.Devices.Peripherals;
using EdgeEcg.Monitor.Settings;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor.Peripherals;

/// <summary>Wires each optional part to its bus and to the switchboard.</summary>
internal sealed class PeripheralServices(Switchboard board, IPeripheralBuses buses, PowerSwitch power)
{
    // I2C1 and SPI0 of a Raspberry Pi. Asking for one of them as a plain line takes it from its bus.
    private static readonly int[] BusLines = [2, 3, 7, 8, 9, 10, 11];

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

    public IPeripheral Open(Parts part, Fitting fitting)
    {
        var (wiring, set) = (fitting.Wiring, board.Settings.Peripherals);
        if (part is Parts.Led or Parts.Buzzer or Parts.Display)
        {
            _notices.Changed += fitting.Wake;
            wiring.Finally(() => _notices.Changed -= fitting.Wake);
        }

        return part switch
        {
            Parts.Button => new SymptomButton(board, _notices, wiring.OpenButton(Free(set.ButtonPin)), fitting.Wake),
            Parts.Led => new Blinker(
                board.Time, () => Patterns.Light(_notices.Shown), wiring.OpenLed(Free(set.LedPin))),
            Parts.Buzzer => new Blinker(
                board.Time,
                () => Patterns.Sound(_notices.Sounded),
                wiring.OpenBuzzer(set.BuzzerPwmChip, set.BuzzerPwmChannel, set.BuzzerHz)),
            Parts.Battery => new BatteryWatch(
                board, wiring.OpenGauge(set.I2cBus, set.BatteryAddress, set.BatteryShuntOhms), power),
            Parts.Motion => new MotionWatch(board, wiring.OpenMotionSensor(set.I2cBus, set.MotionAddress)),
            Parts.Display => new StatusScreen(
                board, _notices, wiring.OpenDisplay(set.I2cBus, set.DisplayAddress, set.DisplayRows)),
            Parts.Clock => new ClockWatch(board, wiring.OpenClock(set.I2cBus)),
            Parts.Cpu => new CpuWatch(board, buses.ReadCpuCelsius),
            _ => throw new ArgumentOutOfRangeException(nameof(part)),
        };
    }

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
        new(board, buses, Words.Of(part), Title(part), fitting => Open(part, fitting))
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

    private int Free(int pin)
    {
        var chip = board.Settings.Ads1298;
        var isTaken = pin == chip.DataReadyPin || pin == chip.ResetPin || pin == chip.StartPin
            || pin == chip.PowerDownPin || (chip.GpioChip is null && BusLines.Contains(pin));
        return isTaken
            ? throw new IOException($"GPIO {pin} belongs to the front end or a bus. Choose another pin")
            : pin;
    }
}
