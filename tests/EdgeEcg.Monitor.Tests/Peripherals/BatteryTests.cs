using EdgeEcg.Monitor.Peripherals;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Tests.Peripherals;

public sealed class BatteryTests
{
    [Theory]
    [InlineData(1, 4.2, 100)]
    [InlineData(1, 3.78, 50)]
    [InlineData(2, 7.19, 15)]
    [InlineData(1, 3.2, 0)]
    public void The_charge_follows_the_voltage_of_a_cell(int cells, double volts, int percent)
    {
        using var device = new Wearable(new() { BatteryCells = cells });
        device.Gauge.Volts = volts;

        device.Fit(Parts.Battery);

        Assert.InRange(device.Now.BatteryPercent!.Value, percent - 1, percent + 1);
    }

    [Theory]
    [InlineData(0.3, false, false)]
    [InlineData(-0.8, false, true)]
    [InlineData(0, false, true)]
    [InlineData(0.3, true, false)]
    [InlineData(-0.8, true, true)]
    public void A_battery_that_feeds_nothing_means_a_charger_though_it_be_full(
        double drawn, bool reversed, bool charging)
    {
        using var device = new Wearable(new() { BatteryReversed = reversed });
        (device.Gauge.Amperes, device.Gauge.Reversed) = (drawn, reversed);

        Assert.Equal((charging, 69), (device.Fit(Parts.Battery).Now.Charging, device.Now.BatteryPercent));
    }

    [Fact]
    public void A_low_battery_is_named_and_chirps_until_it_is_charged()
    {
        using var device = new Wearable();
        device.Gauge.Volts = 3.5;

        device.Fit(Parts.Battery, Parts.Buzzer);

        Assert.Equal([BatteryWatch.LowCode], device.Now.Faults.Keys);
        Assert.Equal(0.02, device.Sounding(10), 0.002);
        device.Gauge.Amperes = -1;
        device.Pass(2);
        Assert.Empty(device.Now.Faults);
    }

    [Fact]
    public async Task A_flat_battery_stops_the_monitor_and_power_is_given_up_only_as_the_services_stop()
    {
        using var device = new Wearable().Fit(Parts.Battery);
        var asked = 0;
        device.Board.StopAsked += () => asked++;

        device.Gauge.Volts = 3.25;
        device.Pass(20);

        Assert.Equal(1, asked);
        Assert.Contains(BatteryWatch.FlatCode, device.Now.Faults.Keys);
        Assert.Empty(Directory.GetFiles(device.Runtime.Path));
        await device.Power.StopAsync(new CancellationToken(canceled: true));
        Assert.True(File.Exists(device.Runtime[PowerSwitch.RequestFile]));
    }

    [Fact]
    public void The_packages_units_wait_for_that_very_request_and_for_the_monitors_end()
    {
        static string[] Unit(string name) => File.ReadAllLines(Repository.Find($"deploy/edge-ecg-{name}"));
        var folder = Unit("monitor.service")
            .Single(line => line.StartsWith("RuntimeDirectory=", StringComparison.Ordinal)).Split('=')[1];

        Assert.Contains($"PathExists=/run/{folder}/{PowerSwitch.RequestFile}", Unit("power-off.path"));
        Assert.Contains("RuntimeDirectoryPreserve=yes", Unit("monitor.service"));
        Assert.Contains("Wants=edge-ecg-power-off.path", Unit("monitor.service"));
        Assert.Contains("Conflicts=edge-ecg-monitor.service", Unit("power-off.service"));
        Assert.Contains("After=edge-ecg-monitor.service", Unit("power-off.service"));
    }

    [Theory]
    [InlineData(0.3, 6)]
    [InlineData(-0.5, 60)]
    public async Task A_short_dip_or_a_flat_battery_on_its_charger_powers_nothing_off(double drawn, double seconds)
    {
        using var device = new Wearable().Fit(Parts.Battery);

        for (var dip = 0; dip < 3; dip++)
        {
            (device.Gauge.Volts, device.Gauge.Amperes) = (3.2, drawn);
            device.Pass(seconds);
            device.Gauge.Volts = 3.7;
            device.Pass(4);
        }

        await device.Power.StopAsync(CancellationToken.None);
        Assert.Empty(Directory.GetFiles(device.Runtime.Path));
    }

    [Theory]
    [InlineData(2, 3.9)]
    [InlineData(3, 8.4)]
    [InlineData(1, 7.4)]
    public void A_wrong_count_of_cells_is_a_fault_and_no_flat_battery(int cells, double volts)
    {
        using var device = new Wearable(new() { BatteryCells = cells });
        device.Gauge.Volts = volts;

        Assert.Contains("battery_cells", Assert.Throws<IOException>(() => device.Fit(Parts.Battery)).Message);
    }

    [Fact]
    public void Another_chip_at_the_gauges_address_is_no_battery()
    {
        using var device = new Wearable();
        device.Buses.Chips[0x40] = new SimulatedLis3Dh();

        Assert.Contains("not an INA219", Assert.Throws<IOException>(() => device.Fit(Parts.Battery)).Message);
    }

    [Fact]
    public async Task A_charger_with_electrodes_on_is_a_loud_fault_until_either_is_gone()
    {
        using var device = new Wearable().Fit(Parts.Battery, Parts.Buzzer, Parts.Led, Parts.Display);
        await new ChargingGuard(device.Board).StartAsync(CancellationToken.None);
        var calm = device.Display.Picture;

        device.Gauge.Amperes = -0.5;
        device.Pass(2);
        device.Wake();

        Assert.Equal(["charging-while-worn"], device.Now.Faults.Keys);
        Assert.Equal(0.8, device.Sounding(10), 0.02);
        Assert.Equal(0.5, device.Shining(10), 0.05);
        Assert.NotEqual(calm, device.Display.Picture);

        device.Change(now => now with { Worn = false });
        Assert.Empty(device.Now.Faults);
        Assert.Equal(0, device.Sounding(10));
    }

    [Theory]
    [InlineData(Electrodes.RA, false, true)]
    [InlineData(Electrodes.LA | Electrodes.LL, false, true)]
    [InlineData((Electrodes)0xFF, false, true)]
    [InlineData((Electrodes)0xFF | Electrodes.RA, false, false)]
    [InlineData(Electrodes.RA, true, false)]
    public void One_electrode_on_the_skin_makes_a_charger_a_danger_though_it_gives_no_lead(
        Electrodes off, bool implant, bool isDanger)
    {
        var board = new Switchboard(new() { Implant = implant }, Montage.TwelveLead, TimeProvider.System, Assert.Fail);
        board.Update(now => now with { Charging = true });

        new Pipeline(board, new Listener()).Push(new Frame[1], off);

        Assert.Equal((false, isDanger), (board.Condition.Worn, ChargingGuard.IsDanger(board.Condition)));
    }
}
