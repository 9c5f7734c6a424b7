using System.Device.Gpio;
using System.Device.I2c;
using System.Device.Pwm;

namespace EdgeEcg.Devices.Peripherals;

/// <summary>What the optional parts are wired to. The caller disposes of what it opens.</summary>
internal interface IPeripheralBuses
{
    I2cDevice OpenI2c(int bus, int address);

    GpioController OpenGpio();

    /// <param name="chip">Null for the one on the board's header.</param>
    PwmChannel OpenPwm(int? chip, int channel);

    /// <exception cref="IOException">The processor has no sensor that can be read.</exception>
    double ReadCpuCelsius();
}
