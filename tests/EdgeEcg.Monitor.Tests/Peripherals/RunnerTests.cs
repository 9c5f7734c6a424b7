using EdgeEcg.Analysis;
using EdgeEcg.Monitor.Peripherals;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor.Tests.Peripherals;

/// <summary>The parts on their own threads, as the monitor runs them.</summary>
public sealed class RunnerTests : IAsyncDisposable
{
    private const Parts Everything = (Parts)0xFF;

    private readonly ManualResetEventSlim _unstuck = new();
    private Wearable _device = null!;
    private IHostedService[] _services = [];

    public async ValueTask DisposeAsync()
    {
        _unstuck.Set();
        await StopAsync();
        await Listener.Until(() => _device.Buses.Open == 0);
        _device.Dispose();
        _unstuck.Dispose();
    }

    [Fact]
    public async Task With_every_part_broken_each_is_named_once_and_all_come_back_when_mended()
    {
        await StartAsync(new() { Fitted = Everything }, _ => throw new IOException("Remote I/O error"));

        await UntilAsync(() => _device.Now.Faults.Count == 8);
        Assert.Equal(
            "battery button buzzer clock cpu display led motion".Split(' ').Select(name => $"{name}-failed"),
            _device.Now.Faults.Keys.Order());
        var minutesOn = _device.Time.GetUtcNow().AddMinutes(2);
        await UntilAsync(() => _device.Time.GetUtcNow() > minutesOn);
        Assert.Equal(8, _device.Warnings.Count);

        _device.Buses.Meddle = null;

        await UntilAsync(() => _device.Now is { Faults.IsEmpty: true, BatteryPercent: 69, CpuCelsius: 47 });
    }

    [Fact]
    public async Task A_gauge_that_falls_off_the_bus_takes_its_readings_with_it()
    {
        await StartAsync(new() { Fitted = Parts.Battery });
        await UntilAsync(() => _device.Now.BatteryPercent is not null);

        _device.Buses.Chips.Clear();

        await UntilAsync(() => _device.Now.Faults.GetValueOrDefault("battery-failed")?.Contains("Error 121") == true);
        Assert.Equal((null, null), (_device.Now.BatteryPercent, _device.Now.Charging));
    }

    [Fact]
    public async Task A_part_that_hangs_is_named_holds_few_threads_and_hinders_neither_the_others_nor_the_stop()
    {
        var hung = 0;
        await StartAsync(new() { Fitted = Parts.Display | Parts.Buzzer | Parts.Battery }, address =>
        {
            if (address == 0x3C)
            {
                Interlocked.Increment(ref hung);
                _unstuck.Wait();
            }
        });
        await UntilAsync(() => Volatile.Read(ref hung) == PeripheralRunner.MostHungThreads);
        var minutesOn = _device.Time.GetUtcNow().AddMinutes(3);
        await UntilAsync(() => _device.Time.GetUtcNow() > minutesOn);

        _device.Gauge.Amperes = -1;

        await UntilAsync(() => _device.Buses.ToneHz > 0);
        Assert.Contains("no answer", _device.Now.Faults["display-failed"]);
        Assert.Equal(PeripheralRunner.MostHungThreads, hung);
        await StopAsync();
    }

    [Fact]
    public async Task A_part_that_hung_once_is_opened_anew_while_that_call_still_hangs()
    {
        var calls = 0;
        await StartAsync(new() { Fitted = Parts.Battery }, _ =>
        {
            if (Interlocked.Increment(ref calls) == 1)
            {
                _unstuck.Wait();
            }
        });

        await UntilAsync(() => _device.Now is { BatteryPercent: 69, Faults.IsEmpty: true });
        Assert.Contains("no answer", _device.Warnings.First());
    }

    [Fact]
    public async Task An_alert_sounds_without_waiting_for_the_clock_and_a_stop_leaves_all_dark_and_silent()
    {
        await StartAsync(new() { Fitted = Everything });
        await Listener.Until(() => _device.Display.IsLit && _device.Display.Frames > 0);

        _device.Board.Update(now => now with { Urgent = new("vf", default) });
        await Listener.Until(() => _device.Buses.ToneHz > 0 && _device.Buses.IsHigh(_device.Settings.LedPin));
        await StopAsync();

        await Listener.Until(() => _device.Buses.Open == 0);
        Assert.Equal(
            (0, false, false),
            (_device.Buses.ToneHz, _device.Buses.IsHigh(_device.Settings.LedPin), _device.Display.IsLit));
    }

    [Theory]
    [InlineData(23)]
    [InlineData(24)]
    [InlineData(11)]
    public async Task A_pin_of_the_front_end_is_never_taken_from_it(int pin)
    {
        await StartAsync(new() { Fitted = Parts.Led, LedPin = pin }, _ => Assert.Fail("The line was opened."));

        await Listener.Until(() => !_device.Now.Faults.IsEmpty);
        Assert.Contains($"GPIO {pin} belongs to the front end", _device.Now.Faults["led-failed"]);
    }

    [Theory]
    [InlineData(true, 8)]
    [InlineData(false, 0)]
    public async Task A_replay_leaves_the_parts_alone(bool live, int parts)
    {
        await StartAsync(new());
        var settings = new MonitorSettings { Peripherals = new() { Fitted = Everything } };
        var board = new Switchboard(settings, Montage.TwelveLead, _device.Time, _ => { }) { IsLive = live };

        Assert.Equal(parts, PeripheralServices.For(board, _device.Buses, _ => null).OfType<PeripheralRunner>().Count());
        Assert.Empty(_services.OfType<PeripheralRunner>());
    }

    [Fact]
    public async Task A_monitor_whose_bus_does_not_exist_says_so_and_still_flags()
    {
        await StartAsync(new());
        using var frontEnd = new ScriptedFrontEnd(Hearts.Frames(Hearts.Fibrillation(60))) { StaysOn = true };
        using var stop = new CancellationTokenSource();
        var heard = new Listener();
        var settings = new MonitorSettings
        {
            State = _device.Runtime["state"],
            Model = Assessor.RulesOnly,
            Peripherals = new() { Fitted = Parts.Battery | Parts.Display, I2cBus = 9999 },
        };

        var run = new MonitorHost(settings, () => frontEnd, heard).RunAsync(stop.Token);
        await Listener.Until(() => frontEnd.Drained && heard.Warnings.Count(line => line.Contains("i2c-9999")) == 2);
        await stop.CancelAsync();

        Assert.InRange((await run).Flagged, 1, 10);
    }

    private async Task StartAsync(PeripheralSettings settings, Action<int>? meddle = null)
    {
        _device = new(settings);
        _device.Clock.Keep(_device.Time.GetUtcNow().UtcDateTime);
        _device.Buses.Meddle = meddle;
        _services = [.. PeripheralServices.For(_device.Board, _device.Buses, _ => null)];
        await Task.WhenAll(_services.Select(service => service.StartAsync(CancellationToken.None)));
    }

    private Task StopAsync() => Task.WhenAll(_services.Select(service => service.StopAsync(CancellationToken.None)));

    private Task UntilAsync(Func<bool> condition) => Listener.Until(() =>
    {
        var holds = condition();
        _device.Time.Advance(TimeSpan.FromSeconds(holds ? 0 : 0.7));
        return holds;
    });
}
