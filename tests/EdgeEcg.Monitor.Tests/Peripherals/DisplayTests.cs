using EdgeEcg.Devices.Peripherals;
using EdgeEcg.Monitor.Peripherals;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Tests.Peripherals;

public sealed class DisplayTests
{
    private static readonly DeviceCondition Worn =
        new() { Worn = true, HeartRateBpm = 172, BatteryPercent = 100, Link = LinkState.BadCertificate };

    private static readonly (DeviceCondition Now, string Says)[] Situations =
    [
        (Worn with { Link = LinkState.Online }, "172 bpm|Recording|Batt 100%  Online"),
        (Worn with { Loose = Electrodes.V1 | Electrodes.V6 }, "172 bpm|Loose: V1 V6|Batt 100%  Link fault"),
        (Worn with { Loose = (Electrodes)0xFC }, "172 bpm|6 electrodes loose|"),
        (Worn with { HeartRateBpm = null, UnreadableSeconds = 10 }, "NO ECG|Poor signal|"),
        (Worn with { Worn = false }, "NO ECG|Attach the electrodes|"),
        (Worn with { Worn = false, Touched = true, Loose = Electrodes.RA }, "NO ECG|Loose: RA|"),
        (Worn with { Worn = false, Charging = true }, "CHARGING|Do not wear it now|"),
        (Worn with { Faults = Worn.Faults.Add("clock-failed", "") }, "172 bpm|clock-failed|"),
        (Worn with { Faults = Worn.Faults.Add("battery-low", "") }, "172 bpm|Take off and charge|"),
        (Worn with { PairingCode = "12345678" }, "1234 5678|Pairing code|"),
        (Worn with { PairingCode = "12345678", Urgent = new("vf", default) }, "GET HELP|"),
        (Worn with { Charging = true }, "UNPLUG!|Risk of shock. Never|charge while wearing."),
        (Worn with { Urgent = new("vf", default) }, "GET HELP|Seek emergency care|"),
        (Worn with { Urgent = new("vf", default), Charging = true }, "GET HELP|Seek emergency care|UNPLUG"),
    ];

    [Fact]
    public void Each_situation_has_its_words_and_they_fit_the_panel() => Assert.All(Situations, situation =>
    {
        using var device = new Wearable();
        device.Board.Update(_ => situation.Now);

        var (headline, first, second) = StatusScreen.Text(new Notices(device.Board).Shown, device.Now);

        Assert.StartsWith(situation.Says, $"{headline}|{first}|{second}");
        Assert.InRange(headline.Length, 1, TextDisplay.LineLetters / 2);
        Assert.InRange(Math.Max(first.Length, second.Length), 1, TextDisplay.LineLetters);
    });

    [Theory]
    [InlineData(32)]
    [InlineData(64)]
    public void The_warning_of_a_charger_reaches_the_dots_of_either_panel(int rows)
    {
        using var device = new Wearable(new() { DisplayRows = rows }).Fit(Parts.Display);
        var picture = File.ReadAllLines(Repository.Find("tests/EdgeEcg.Monitor.Tests/Peripherals/unplug.txt"));

        device.Change(now => now with { Charging = true });

        Assert.Equal(
            string.Concat(picture.SelectMany(row => Enumerable.Repeat(row + '\n', rows / 32))), device.Display.Picture);
    }

    [Fact]
    public void The_bus_is_left_alone_while_the_words_stay_and_a_panel_that_lost_power_comes_back()
    {
        using var device = new Wearable().Fit(Parts.Display);
        var picture = device.Display.Picture;

        device.Change(now => now with { SamplesLost = 3 });
        Assert.Equal(1, device.Display.Frames);
        device.Display.LosePower();
        device.Pass(30);

        Assert.Equal((true, picture), (device.Display.IsLit, device.Display.Picture));
    }
}
