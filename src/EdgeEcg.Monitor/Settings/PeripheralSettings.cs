using System.Globalization;
using static EdgeEcg.Monitor.Settings.SettingValues;

namespace EdgeEcg.Monitor.Settings;

/// <summary>The optional parts. Their names, in lower case, are what users write.</summary>
[Flags]
internal enum Parts
{
    None = 0,
    Button = 1 << 0,
    Led = 1 << 1,
    Buzzer = 1 << 2,
    Battery = 1 << 3,
    Motion = 1 << 4,
    Display = 1 << 5,
    Clock = 1 << 6,
    Cpu = 1 << 7,
}

/// <summary>The optional parts around the front end.</summary>
internal sealed record PeripheralSettings
{
    private const int LowestAddress = 0x08;
    private const int HighestAddress = 0x77;

    public static IReadOnlyList<Setting> Keys { get; } =
    [
        Key("fitted", (s, text) => s with { Fitted = PartsIn(text) }),
        Key("button_pin", (s, text) => s with { ButtonPin = Whole(text) }),
        Key("led_pin", (s, text) => s with { LedPin = Whole(text) }),
        Key("buzzer_pwm_chip", (s, text) => s with { BuzzerPwmChip = WholeOr("auto", text) }),
        Key("buzzer_pwm_channel", (s, text) => s with { BuzzerPwmChannel = Whole(text) }),
        Key("buzzer_hz", (s, text) => s with { BuzzerHz = Whole(text, 200, 5000) }),
        Key("i2c_bus", (s, text) => s with { I2cBus = Whole(text) }),
        Key("battery_address", (s, text) => s with { BatteryAddress = Address(text) }),
        Key("battery_cells", (s, text) => s with { BatteryCells = Whole(text, 1, 3) }),
        Key("battery_shunt_ohms", (s, text) => s with { BatteryShuntOhms = Number(text, 0.005, 1) }),
        Key("battery_reversed", (s, text) => s with { BatteryReversed = Switch(text) }),
        Key("motion_address", (s, text) => s with { MotionAddress = Address(text) }),
        Key("display_address", (s, text) => s with { DisplayAddress = Address(text) }),
        Key("display_rows", (s, text) => s with { DisplayRows = Whole(OneOf(text, ["32", "64"])) }),
    ];

    public Parts Fitted { get; init; }

    public int ButtonPin { get; init; } = 17;

    public int LedPin { get; init; } = 27;

    /// <summary>Null finds the header's.</summary>
    public int? BuzzerPwmChip { get; init; }

    public int BuzzerPwmChannel { get; init; }

    /// <summary>Where small piezo sounders are loudest.</summary>
    public int BuzzerHz { get; init; } = 2700;

    public int I2cBus { get; init; } = 1;

    public int BatteryAddress { get; init; } = 0x40;

    /// <summary>Lithium-ion cells in series.</summary>
    public int BatteryCells { get; init; } = 1;

    public double BatteryShuntOhms { get; init; } = 0.1;

    /// <summary>True when the battery is on the gauge's IN− and the load on IN+.</summary>
    public bool BatteryReversed { get; init; }

    public int MotionAddress { get; init; } = 0x18;

    public int DisplayAddress { get; init; } = 0x3C;

    public int DisplayRows { get; init; } = 64;

    private static Setting Key(string name, Func<PeripheralSettings, string, PeripheralSettings> apply) =>
        new($"peripherals.{name}", (s, text) => s with { Peripherals = apply(s.Peripherals, text) });

    private static Parts PartsIn(string text) => text
        .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
        .Aggregate(Parts.None, (all, name) => all | Choice<Parts>(name));

    private static int Address(string text) => text.StartsWith("0x", StringComparison.OrdinalIgnoreCase)
        && int.TryParse(text.AsSpan(2), NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var address)
        && address is >= LowestAddress and <= HighestAddress
            ? address
            : throw new FormatException($"must be an I2C address from 0x{LowestAddress:x2} to 0x{HighestAddress:x2}");
}
