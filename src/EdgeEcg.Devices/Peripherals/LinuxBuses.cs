using System.Device.Gpio;
using System.Device.I2c;
using System.Device.Pwm;
using System.Globalization;
using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Devices.Linux;
using Iot.Device.CpuTemperature;

namespace EdgeEcg.Devices.Peripherals;

/// <summary>The buses of this machine. Its GPIO chip is the one that the front end's settings name.</summary>
internal sealed class LinuxBuses(Ads1298Settings frontEnd) : IPeripheralBuses
{
    private const string PwmFolder = "/sys/class/pwm";
    private const string PwmChipName = "pwmchip";

    // The PWM of the Pi 5's header. Its number changes with the kernel, and chip 0 may be one that reaches no pin.
    private const string Pi5HeaderPwm = "1f00098000.pwm";

    public I2cDevice OpenI2c(int bus, int address) => File.Exists($"/dev/i2c-{bus}")
        ? I2cDevice.Create(new(bus, address))
        : throw new IOException(
            $"There is no /dev/i2c-{bus}. On a Raspberry Pi, add dtparam=i2c_arm=on to /boot/firmware/config.txt");

    public GpioController OpenGpio() => LinuxBoard.ThisMachine.OpenGpio(frontEnd);

    public PwmChannel OpenPwm(int? chip, int channel)
    {
        var number = chip ?? HeaderPwmChip(PwmFolder);
        return Directory.Exists($"{PwmFolder}/{PwmChipName}{number}")
            ? PwmChannel.Create(number, channel)
            : throw new IOException(
                $"There is no PWM chip {number}. On a Raspberry Pi, add dtoverlay=pwm,pin=12,func=4 to " +
                "/boot/firmware/config.txt");
    }

    public double ReadCpuCelsius()
    {
        using var sensor = new CpuTemperature();
        return sensor.IsAvailable
            ? sensor.Temperature.DegreesCelsius
            : throw new IOException("This machine has no /sys/class/thermal/thermal_zone0");
    }

    internal static int HeaderPwmChip(string folder) =>
        (from chip in Directory.Exists(folder) ? Directory.GetDirectories(folder, $"{PwmChipName}*") : []
         where Path.GetFileName(new DirectoryInfo(Path.Combine(chip, "device")).LinkTarget) == Pi5HeaderPwm
         select int.Parse(Path.GetFileName(chip)[PwmChipName.Length..], CultureInfo.InvariantCulture)).FirstOrDefault();
}
