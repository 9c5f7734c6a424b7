using EdgeEcg.Monitor.Settings;

namespace EdgeEcg.Monitor.Tests.Peripherals;

public sealed class PeripheralSettingsTests
{
    [Fact]
    public void Parts_are_listed_by_name_and_addresses_given_as_i2cdetect_shows_them()
    {
        Assert.Equal(Parts.Led | Parts.Battery, Set("fitted", "led, battery").Fitted);
        Assert.Equal(Parts.None, Set("fitted", "none").Fitted);
        Assert.Equal(0x43, Set("battery_address", "0x43").BatteryAddress);
    }

    [Theory]
    [InlineData("fitted", "led,speaker", "button, led, buzzer")]
    [InlineData("battery_address", "40", "0x08 to 0x77")]
    [InlineData("motion_address", "0x80", "0x08 to 0x77")]
    [InlineData("display_rows", "48", "32, 64")]
    [InlineData("battery_shunt_ohms", "0", "0.005")]
    public void A_value_that_cannot_work_is_told_what_can(string key, string value, string says) =>
        Assert.Contains(says, Assert.Throws<FormatException>(() => Set(key, value)).Message);

    private static PeripheralSettings Set(string key, string value) =>
        Setting.All.Single(setting => setting.Key == $"peripherals.{key}").Apply(new(), value).Peripherals;
}
