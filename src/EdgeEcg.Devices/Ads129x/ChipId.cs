using System.Device.Spi;

namespace EdgeEcg.Devices.Ads129x;

/// <summary>What the ID register says of the chip, or of the wires to it.</summary>
internal static class ChipId
{
    /// <summary>The ADS1298, or the ADS1298R, which adds respiration.</summary>
    public static bool IsAds1298(byte id) => id is 0x92 or 0xD2;

    public static string Describe(byte id) => $"{(id == 0xD2 ? "ADS1298R" : "ADS1298")} (ID 0x{id:X2})";

    public static FrontEndException Refuse(byte id, string device, SpiMode mode = SpiMode.Mode1)
    {
        var sibling = id switch
        {
            0x90 or 0xD0 => "an ADS1294, with four channels",
            0x91 or 0xD1 => "an ADS1296, with six channels",
            0x3E => "an ADS1299, which has no reference for chest leads",
            _ => null,
        };
        var found = $"No ADS1298 answers on {device}: its ID reads 0x{id:X2}, not 0x92.";
        var advice = sibling is not null ? $" That is {sibling}. Only the ADS1298 and ADS1298R are supported."
            : mode != SpiMode.Mode1 ? $" The bus is in SPI {mode}, and the chip needs Mode1."
            : id is 0x00 or 0xFF
                ? " Check the chip's power, that CLKSEL, PWDN and RESET are high, and the DOUT, DIN, SCLK and CS wires."
                : $" Check the ground and the SCLK and DOUT wires, or lower {nameof(Ads1298Settings.SpiClockHz)}.";
        return new FrontEndException(found + advice) { Code = FaultCodes.WrongChipId };
    }
}
