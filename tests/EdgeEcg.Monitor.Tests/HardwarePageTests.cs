using System.Xml.Linq;
using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Monitor.Settings;
using Iot.Device.Rtc;

namespace EdgeEcg.Monitor.Tests;

/// <summary>Someone who wires a board by the pages must not need a settings file.</summary>
public sealed class HardwarePageTests
{
    // A Raspberry Pi's header from pin 1, with GPIO lines by their BCM numbers.
    private static readonly string[] Header =
    [
        .. ("3.3V 5V 2 5V 3 Ground 4 14 Ground 15 17 18 27 Ground 22 23 3.3V 24 10 Ground "
            + "9 25 11 8 Ground 7 0 1 5 Ground 6 12 13 Ground 19 16 26 20 Ground 21")
            .Split(' ').Select(name => name.All(char.IsDigit) ? $"GPIO {name}" : name.Replace("V", " V")),
    ];

    private static readonly Ads1298Settings Chip = new();
    private static readonly PeripheralSettings Parts = new();
    private static readonly string Page = File.ReadAllText(Repository.Find("hardware/README.md"));
    private static readonly XElement Diagram = XElement.Load(Repository.Find("hardware/wiring.svg"));

    private static List<(string Signal, string Line, string Pin)> Table =>
    [
        .. Page.Split('\n').SkipWhile(row => !row.StartsWith("| Signal |", StringComparison.Ordinal)).Skip(2)
            .TakeWhile(row => row.StartsWith('|'))
            .Select(row => row.Split('|', StringSplitOptions.TrimEntries))
            .Select(cells => (cells[1], cells[2], cells[3])),
    ];

    [Fact]
    public void The_pin_table_has_the_default_lines() => Assert.Equal(
        [
            ("DIN", $"GPIO 10 (SPI{Chip.SpiBus} MOSI)"), ("DOUT", $"GPIO 9 (SPI{Chip.SpiBus} MISO)"),
            ("SCLK", $"GPIO 11 (SPI{Chip.SpiBus} SCLK)"), ("CS", $"GPIO 8 (SPI{Chip.SpiBus} CE{Chip.ChipSelect})"),
            ("START", $"GPIO {Chip.StartPin}"), ("DRDY", $"GPIO {Chip.DataReadyPin}"),
            ("RESET", $"GPIO {Chip.ResetPin}"), ("PWDN", $"GPIO {Chip.PowerDownPin}"),
            ("SDA", $"GPIO 2 (I2C{Parts.I2cBus} SDA)"), ("SCL", $"GPIO 3 (I2C{Parts.I2cBus} SCL)"),
            ("Button", $"GPIO {Parts.ButtonPin}"), ("LED", $"GPIO {Parts.LedPin}"),
            ("Buzzer", $"GPIO 12 (PWM{Parts.BuzzerPwmChip ?? 0} channel {Parts.BuzzerPwmChannel})"),
        ],
        Table.Where(row => row.Line.StartsWith("GPIO", StringComparison.Ordinal))
            .Select(row => (row.Signal, row.Line)));

    [Fact]
    public void Each_line_is_on_the_header_pin_that_the_table_says_and_no_pin_has_two_uses()
    {
        Assert.All(Table, row => Assert.Equal(Header[Convert.ToInt32(row.Pin, 10) - 1], Bare(row.Line)));
        Assert.Distinct(Table.Select(row => row.Pin));
    }

    [Fact]
    public void The_diagram_has_the_tables_wires() => Assert.Equal(
        Table.Select(row => $"{row.Signal}|{Bare(row.Line)}|{row.Pin}").Order(),
        Diagram.Elements().Where(group => ((string?)group.Attribute("class"))?.Split(' ')[0] == "wire")
            .Select(wire => string.Join('|', wire.Elements().Select(part => part.Value).Where(text => text != "")))
            .Order());

    [Fact]
    public void The_addresses_and_the_order_of_channels_are_the_defaults()
    {
        (string Name, int Address)[] chips =
        [
            ("INA219", Parts.BatteryAddress), ("LIS3DH", Parts.MotionAddress), ("SSD1306", Parts.DisplayAddress),
            ("DS3231", Ds3231.DefaultI2cAddress),
        ];

        Assert.All(chips, chip => Assert.Contains($"| {chip.Name} | 0x{chip.Address:x2} |", Page));
        Assert.All(chips, chip => Assert.Contains($"{chip.Name} 0x{chip.Address:x2}", Diagram.Value));
        Assert.Contains($"| Lead | {Chip.ChannelOrder.Replace(",", " | ")} |", Page);
    }

    private static string Bare(string line) => line.Split(" (")[0];
}
