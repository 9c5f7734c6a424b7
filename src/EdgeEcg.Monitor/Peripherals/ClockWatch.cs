using EdgeEcg.Devices.Peripherals;

namespace EdgeEcg.Monitor.Peripherals;

/// <summary>Offers the backup clock's time, and sets that clock once the true time is known.</summary>
internal sealed class ClockWatch(Switchboard board, BackupClock clock) : IPeripheral
{
    public const string StoppedCode = "clock-stopped";

    private const string StoppedText =
        "The backup clock has no time. It is set once the time is known. If this comes back, change its cell.";

    // Just after the system's clock has stepped, the known offset may be the old one. A good clock outlasts that.
    private const int WrongReadings = 6;

    private static readonly TimeSpan Period = TimeSpan.FromSeconds(5);

    // The chip counts whole seconds.
    private static readonly TimeSpan HalfTick = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan Tolerance = TimeSpan.FromSeconds(2);

    private int _wrongReadings;

    public TimeSpan Poll()
    {
        var offset = ReadOffset();
        var known = board.Condition.KnownClockOffset;
        _wrongReadings = Differ(offset, known) ? _wrongReadings + 1 : 0;
        if (known is { } truth && (offset is null || _wrongReadings >= WrongReadings))
        {
            clock.Set(board.Time.GetUtcNow() + truth + HalfTick);
            (offset, _wrongReadings) = (ReadOffset(), 0);
        }

        board.Update(now => offset is null || now.BackupClockOffset is null || Differ(offset, now.BackupClockOffset)
            ? now with { BackupClockOffset = offset }
            : now);
        board.SetFault(StoppedCode, offset is null ? StoppedText : null);
        return Period;
    }

    private static bool Differ(TimeSpan? one, TimeSpan? other) => (one - other)?.Duration() >= Tolerance;

    private TimeSpan? ReadOffset() => clock.Read() + HalfTick - board.Time.GetUtcNow();
}
