using EdgeEcg.Monitor.Timekeeping;

namespace EdgeEcg.Monitor.Tests;

/// <summary>A board without a backup clock, whose time passes only when a test says.</summary>
internal sealed class TestMachine
{
    private int _boots = 1;
    private long _ticks;
    private bool _hasTimeServer;
    private DateTimeOffset _bootedAt = Truth;

    /// <summary>When it was first switched on.</summary>
    public static DateTimeOffset Truth { get; } = new(2031, 3, 1, 8, 0, 0, TimeSpan.Zero);

    public DateTimeOffset TrueNow => Truth.AddTicks(Volatile.Read(ref _ticks));

    /// <summary>The wall clock less the true time.</summary>
    public TimeSpan Error { get; set; } = DateTimeOffset.UnixEpoch - Truth;

    public MachineClock Machine => new(
        $"boot{_boots}", () => TrueNow - _bootedAt, () => TrueNow + Error, () => _hasTimeServer && Error == default);

    public DeviceClock Clock(params Boot[] boots) => new(Machine, boots);

    public void Pass(TimeSpan time) => Interlocked.Add(ref _ticks, time.Ticks);

    public void Synchronise() => (Error, _hasTimeServer) = (TimeSpan.Zero, true);

    public void Reboot(TimeSpan offFor)
    {
        Pass(offFor);
        (_boots, _bootedAt, Error, _hasTimeServer) = (_boots + 1, TrueNow, DateTimeOffset.UnixEpoch - TrueNow, false);
    }
}
