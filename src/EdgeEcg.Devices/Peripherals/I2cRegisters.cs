using System.Device.I2c;

namespace EdgeEcg.Devices.Peripherals;

/// <summary>Reaches the registers that a binding leaves out.</summary>
internal static class I2cRegisters
{
    public static byte ReadRegister(this I2cDevice device, byte register)
    {
        Span<byte> value = stackalloc byte[1];
        device.WriteRead([register], value);
        return value[0];
    }
}
