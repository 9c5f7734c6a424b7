using System.Collections.Concurrent;
using EdgeEcg.Monitor.Peripherals;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;
using Microsoft.Extensions.Time.Testing;

namespace EdgeEcg.Monitor.Tests.Peripherals;

/// <summary>A worn device with every chip on its bus. The test polls its parts, by a fake clock.</summary>
internal sealed class Wearable : IDisposable
{
    private readonly Fitting _fitting;
    private readonly PeripheralServices _services;
    private readonly List<(IPeripheral Part, DateTimeOffset Due)> _parts = [];

    public Wearable(PeripheralSettings? settings = null, Profile profile = Profile.Home)
    {
        Settings = settings ?? new();
        Board = new(new() { Peripherals = Settings, Profile = profile }, Montage.TwelveLead, Time, Warnings.Enqueue);
        Board.Update(now => now with { Worn = true, HeartRateBpm = 72 });
        (Clock, Display) = (new(Time), new(Settings.DisplayRows));
        (Buses.Chips[0x40], Buses.Chips[0x18]) = (Gauge, Accelerometer);
        (Buses.Chips[0x68], Buses.Chips[0x3C]) = (Clock, Display);
        Power = new(Board, Runtime.Path);
        (_services, _fitting) = (new(Board, Buses, Power), new(Buses));
    }

    public FakeTimeProvider Time { get; } = new(new DateTimeOffset(2026, 3, 1, 12, 0, 0, TimeSpan.Zero));

    public ConcurrentQueue<string> Warnings { get; } = [];

    public TempFolder Runtime { get; } = new();

    public SimulatedBuses Buses { get; } = new();

    public SimulatedIna219 Gauge { get; } = new();

    public SimulatedLis3Dh Accelerometer { get; } = new();

    public SimulatedDs3231 Clock { get; }

    public SimulatedSsd1306 Display { get; }

    public PeripheralSettings Settings { get; }

    public Switchboard Board { get; }

    public PowerSwitch Power { get; }

    public DeviceCondition Now => Board.Condition;

    public Wearable Fit(params Parts[] parts)
    {
        _parts.AddRange(parts.Select(part => (_services.Open(part, _fitting), Time.GetUtcNow())));
        Wake();
        return this;
    }

    /// <summary>Polls every part now, as a change of the condition would.</summary>
    public void Wake() => Poll(DateTimeOffset.MaxValue);

    public void Change(Func<DeviceCondition, DeviceCondition> change)
    {
        Board.Update(change);
        Wake();
    }

    /// <summary>Lets time pass in steps of 10 ms, and returns the share of them in which something held.</summary>
    public double Pass(double seconds, Func<bool>? watch = null)
    {
        var (steps, held) = ((int)Math.Round(seconds * 100), 0);
        for (var i = 0; i < steps; i++)
        {
            held += watch?.Invoke() == true ? 1 : 0;
            Time.Advance(TimeSpan.FromMilliseconds(10));
            Poll(Time.GetUtcNow());
        }

        return (double)held / steps;
    }

    /// <summary>The share of the next seconds in which the buzzer sounds.</summary>
    public double Sounding(double seconds) => Pass(seconds, () => Buses.ToneHz == Settings.BuzzerHz);

    public double Shining(double seconds) => Pass(seconds, () => Buses.IsHigh(Settings.LedPin));

    public void Dispose()
    {
        _fitting.Dispose();
        Runtime.Dispose();
    }

    private void Poll(DateTimeOffset dueBy)
    {
        for (var i = 0; i < _parts.Count; i++)
        {
            if (_parts[i] is var (part, due) && due <= dueBy)
            {
                _parts[i] = (part, Time.GetUtcNow() + part.Poll());
            }
        }
    }
}
