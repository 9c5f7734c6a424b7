using System.Device.I2c;
using Iot.Device.Adc;

namespace EdgeEcg.Devices.Peripherals;

/// <summary>An INA219 in the battery's lead.</summary>
internal sealed class BatteryGauge : IDisposable
{
    private const double ShuntVoltsPerCount = 10e-6;

    private readonly Ina219 _chip;
    private readonly double _shuntOhms;

    internal BatteryGauge(I2cDevice bus, double shuntOhms)
    {
        (_chip, _shuntOhms) = (new Ina219(bus), shuntOhms);

        // The chip's own defaults serve, so a brown-out that resets it changes nothing.
        _chip.Reset();
        if (_chip.OperatingMode != Ina219OperatingMode.ShuntAndBusContinuous
            || _chip.PgaSensitivity != Ina219PgaSensitivity.PlusOrMinus320mv)
        {
            throw new IOException("What answers at its address is not an INA219");
        }
    }

    /// <summary>The voltage at IN−, and the current from IN+ to IN−.</summary>
    public (double Volts, double Amperes) Read()
    {
        // The binding takes the signed register for an unsigned one, so a reversed current would read as a huge one.
        var counts = (short)(int)Math.Round(_chip.ReadShuntVoltage().Volts / ShuntVoltsPerCount);
        return (_chip.ReadBusVoltage().Volts, counts * ShuntVoltsPerCount / _shuntOhms);
    }

    public void Dispose() => _chip.Dispose();
}
