using System.Device.Gpio;
using System.Device.Gpio.Drivers;
using System.Device.Spi;
using System.Globalization;
using System.Runtime.InteropServices;
using EdgeEcg.Devices.Acquisition;
using EdgeEcg.Devices.Ads129x;

namespace EdgeEcg.Devices.Linux;

/// <summary>
/// Opens the SPI bus and the GPIO chip of a Linux board, and says what to do about whatever is missing.
/// </summary>
internal sealed class LinuxBoard(string deviceFolder, Func<string, bool> hasLibrary, GpioControl control)
{
    private const string ChipName = "gpiochip";

    // The controller behind a Raspberry Pi's header: up to the Pi 3, on the Pi 4, and on the Pi 5, where its number
    // varies with the kernel.
    private static readonly string[] HeaderLabels = ["pinctrl-bcm2835", "pinctrl-bcm2711", "pinctrl-rp1"];

    public static LinuxBoard ThisMachine { get; } =
        new("/dev", name => NativeLibrary.TryLoad(name, out _), GpioLine.Kernel);

    public static string SpiPath(Ads1298Settings settings) => $"/dev/{SpiName(settings)}";

    public DeviceFile Spi(Ads1298Settings settings) => new(
        Path.Combine(deviceFolder, SpiName(settings)),
        "SPI device",
        "spi",
        "On a Raspberry Pi, add dtparam=spi=on to /boot/firmware/config.txt and reboot. On another board, check " +
        $"{nameof(settings.SpiBus)} and {nameof(settings.ChipSelect)}.");

    /// <summary>Checks the way to the chip without touching it, and keeps other programs off it.</summary>
    public IDisposable Claim(Ads1298Settings settings)
    {
        var claim = Spi(settings).Claim();
        try
        {
            _ = FindGpio(settings);
            return claim;
        }
        catch
        {
            claim.Dispose();
            throw;
        }
    }

    public static Ads1298 Bind(SpiDevice spi, GpioDriver driver, Ads1298Settings settings, IHostClock clock) => new(
        spi,
        new GpioController(driver),
        settings,
        shouldDispose: true,
        (driver as KernelGpioDriver)?.WaitingFor(settings.DataReadyPin, clock) ?? clock);

    public Ads1298 Open(Ads1298Settings settings, IHostClock clock)
    {
        var driver = OpenDriver(settings);
        return Bind(SpiDevice.Create(Ads1298.SpiSettings(settings)), driver, settings, clock);
    }

    public GpioController OpenGpio(Ads1298Settings settings) => new(OpenDriver(settings));

    /// <summary>GpioController's own choice of a driver is wrong or crashes on several boards.</summary>
    public GpioDriver OpenDriver(Ads1298Settings settings)
    {
        var (chip, driver) = FindGpio(settings);
        try
        {
            return driver switch
            {
                GpioDriverKind.Libgpiod1 => new LibGpiodDriver(chip.Id),
                GpioDriverKind.Libgpiod2 => new LibGpiodV2Driver(chip.Id),
                _ => new KernelGpioDriver(Gpio(chip.Id).Open(), chip.NumLines, control),
            };
        }
        catch (Exception error) when (error is not FrontEndException
            && (Ads1298.IsDriverError(error) || error is TypeLoadException or TypeInitializationException))
        {
            throw new FrontEndException(
                $"libgpiod cannot open the GPIO chip ({error.Message.TrimEnd('.')}). Check that gpiodetect lists it " +
                $"for this user, or set {nameof(settings.GpioDriver)} to another.",
                error);
        }
    }

    /// <summary>The chip and the driver that would be used. No line is touched.</summary>
    public (GpioChipInfo Chip, GpioDriverKind Driver) FindGpio(Ads1298Settings settings)
    {
        var chip = settings.GpioChip is { } number ? Describe(number) : FindHeader();
        using var file = Gpio(chip.Id).Open();
        foreach (var driver in Enum.GetValues<GpioDriverKind>())
        {
            var present = (settings.GpioDriver == GpioDriverKind.Auto || settings.GpioDriver == driver) && driver switch
            {
                GpioDriverKind.Kernel => GpioLine.IsSupported(file, control),
                GpioDriverKind.Libgpiod1 => hasLibrary("libgpiod.so.2"),
                GpioDriverKind.Libgpiod2 => hasLibrary("libgpiod.so.3"),
                _ => false,
            };
            if (present)
            {
                return (chip, driver);
            }
        }

        throw Absent(settings.GpioDriver == GpioDriverKind.Auto
            ? "Before Linux 5.10, GPIO needs the library libgpiod. Run sudo apt install gpiod, which brings it."
            : $"This machine lacks the driver that {nameof(settings.GpioDriver)} names. Set it to auto.");
    }

    private static string SpiName(Ads1298Settings settings) => $"spidev{settings.SpiBus}.{settings.ChipSelect}";

    private static FrontEndException Absent(string message) => new(message) { Code = FaultCodes.NoDevice };

    private DeviceFile Gpio(int number) => new(
        Path.Combine(deviceFolder, $"{ChipName}{number}"),
        "GPIO chip",
        "gpio",
        $"Check {nameof(Ads1298Settings.GpioChip)} against what gpiodetect lists. A container must be given the " +
        "device.");

    private GpioChipInfo Describe(int number)
    {
        var device = Gpio(number);
        using var file = device.Open();
        return GpioLine.Describe(file, control, number)
            ?? throw Absent($"{device.Path} is not a GPIO chip. {device.WhenAbsent}");
    }

    // The libraries' own lists of chips fail as a whole when one of them may not be opened.
    private GpioChipInfo FindHeader()
    {
        var numbers = (Directory.Exists(deviceFolder) ? Directory.GetFileSystemEntries(deviceFolder, "gpiochip*") : [])
            .Select(path => Path.GetFileName(path)[ChipName.Length..])
            .Select(digits => int.TryParse(digits, CultureInfo.InvariantCulture, out var number) ? number : -1)
            .Where(number => number >= 0).Order().DefaultIfEmpty(0).ToList();
        FrontEndException? refusal = null;
        foreach (var number in numbers)
        {
            try
            {
                if (Describe(number) is var chip && (numbers.Count == 1 || HeaderLabels.Contains(chip.Label)))
                {
                    return chip;
                }
            }
            catch (FrontEndException refused)
            {
                refusal ??= refused;
            }
        }

        throw refusal ?? Absent(
            $"Cannot tell which GPIO chip the ADS1298 is wired to. Set {nameof(Ads1298Settings.GpioChip)} to its " +
            "number, which gpiodetect lists.");
    }
}
