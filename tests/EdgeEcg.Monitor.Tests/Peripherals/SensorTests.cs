using System.Numerics;
using EdgeEcg.Devices.Peripherals;
using EdgeEcg.Monitor.Peripherals;
using EdgeEcg.Monitor.Settings;

namespace EdgeEcg.Monitor.Tests.Peripherals;

public sealed class SensorTests : IDisposable
{
    private static readonly TimeSpan Year = TimeSpan.FromDays(365);

    private readonly Wearable _device = new();

    public void Dispose() => _device.Dispose();

    [Theory]
    [InlineData(0.02, 0.25, 0, 0)]
    [InlineData(0.25, 1.6, 0.95, 1)]
    [InlineData(0.25, 2, 0.95, 1)]
    [InlineData(0.8, 2.63, 0.95, 1)]
    public void Walking_and_running_are_motion_and_breathing_is_not(double g, double hz, double least, double most)
    {
        var start = _device.Fit(Parts.Motion).Time.GetTimestamp();

        var moving = _device.Pass(20, () =>
        {
            var phase = 2 * Math.PI * hz * _device.Time.GetElapsedTime(start).TotalSeconds;
            _device.Accelerometer.Gs = new((float)(g / 2 * Math.Cos(phase)), 0, (float)(1 + (g * Math.Sin(phase))));
            return _device.Now.Moving;
        });

        Assert.InRange(moving, least, most);
    }

    [Fact]
    public void Lying_down_is_motion_and_lying_is_not()
    {
        _device.Fit(Parts.Motion).Accelerometer.Gs = -Vector3.UnitX;

        _device.Pass(0.5);
        Assert.True(_device.Now.Moving);
        _device.Pass(6);
        Assert.False(_device.Now.Moving);
    }

    [Fact]
    public void An_accelerometer_that_lost_power_is_a_fault_and_no_wearer_at_rest()
    {
        _device.Fit(Parts.Motion).Accelerometer.LosePower();

        Assert.Throws<IOException>(() => _device.Pass(1));
    }

    [Fact]
    public void Another_chip_at_the_accelerometers_address_is_named()
    {
        _device.Buses.Chips[0x18] = new SimulatedLis3Dh { Identity = 0x3F };

        Assert.Contains("not an LIS3DH", Assert.Throws<IOException>(() => _device.Fit(Parts.Motion)).Message);
    }

    [Fact]
    public void A_clock_that_kept_time_says_how_far_the_systems_is_off()
    {
        _device.Clock.Keep(_device.Time.GetUtcNow().UtcDateTime + Year);

        AssertNear(Year, _device.Fit(Parts.Clock).Now.BackupClockOffset);
        Assert.Empty(_device.Now.Faults);
    }

    [Theory]
    [InlineData(2027, true)]
    [InlineData(2000, false)]
    public void A_clock_that_stood_still_or_was_never_set_is_no_time_until_the_time_is_known(int year, bool stopped)
    {
        _device.Clock.Keep(new(year, 1, 1), stopped);

        Assert.Null(_device.Fit(Parts.Clock).Now.BackupClockOffset);
        Assert.Equal([ClockWatch.StoppedCode], _device.Now.Faults.Keys);

        _device.Change(now => now with { KnownClockOffset = Year });

        AssertNear(Year, _device.Clock.Now - _device.Time.GetUtcNow().UtcDateTime);
        AssertNear(Year, _device.Now.BackupClockOffset);
        Assert.Equal((false, true), (_device.Clock.HasStopped, _device.Now.Faults.IsEmpty));
    }

    [Theory]
    [InlineData(10, 0)]
    [InlineData(60, 300)]
    public void A_running_clock_is_set_by_a_known_time_that_lasts_and_not_by_a_passing_one(int seconds, int aheadS)
    {
        _device.Clock.Keep(_device.Time.GetUtcNow().UtcDateTime);

        _device.Fit(Parts.Clock).Change(now => now with { KnownClockOffset = TimeSpan.FromSeconds(300) });
        _device.Pass(seconds);

        AssertNear(TimeSpan.FromSeconds(aheadS), _device.Now.BackupClockOffset);
    }

    [Fact]
    public void A_hot_processor_is_a_fault_until_it_has_cooled()
    {
        _device.Fit(Parts.Cpu);

        foreach (var (celsius, hot) in new[] { (79, false), (80, true), (77, true), (75, false) })
        {
            _device.Buses.CpuCelsius = celsius + 0.2;
            _device.Wake();
            Assert.Equal((celsius, hot), (_device.Now.CpuCelsius, _device.Now.Faults.ContainsKey(CpuWatch.HotCode)));
        }
    }

    [Fact]
    public void This_machines_own_thermometer_is_read_or_said_to_be_absent()
    {
        var buses = new LinuxBuses(new());

        if (File.Exists("/sys/class/thermal/thermal_zone0/temp"))
        {
            Assert.InRange(buses.ReadCpuCelsius(), -274, 150);
        }
        else if (OperatingSystem.IsLinux())
        {
            Assert.Contains("thermal_zone0", Assert.Throws<IOException>(() => buses.ReadCpuCelsius()).Message);
        }
    }

    private static void AssertNear(TimeSpan expected, TimeSpan? actual) =>
        Assert.Equal(expected.TotalSeconds, actual!.Value.TotalSeconds, 1.0);
}
