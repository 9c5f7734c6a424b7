using System.Device.I2c;
using System.Numerics;
using Iot.Device.Lis3DhAccelerometer;

namespace EdgeEcg.Devices.Peripherals;

/// <summary>An LIS3DH accelerometer.</summary>
internal sealed class MotionSensor : IDisposable
{
    private const byte WhoAmI = 0x0F;
    private const byte Identity = 0x33;
    private const byte Control1 = 0x20;
    private const byte RateBits = 0xF0;

    private readonly I2cDevice _bus;
    private readonly Lis3Dh _chip;

    internal MotionSensor(I2cDevice bus)
    {
        _bus = bus;
        _chip = bus.ReadRegister(WhoAmI) == Identity
            ? Lis3Dh.Create(bus, DataRate.DataRate25Hz)
            : throw new IOException("What answers at its address is not an LIS3DH");
    }

    /// <summary>In g. After a brown-out the chip is powered down, which must not pass for a wearer at rest.</summary>
    public Vector3 Read() => (_bus.ReadRegister(Control1) & RateBits) != 0
        ? _chip.Acceleration
        : throw new IOException("It has lost its settings");

    public void Dispose() => _chip.Dispose();
}
