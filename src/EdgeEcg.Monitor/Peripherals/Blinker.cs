namespace EdgeEcg.Monitor.Peripherals;

/// <summary>Switches a light or a sound by one of the <see cref="Patterns"/>. A new one begins at once.</summary>
internal sealed class Blinker(TimeProvider time, Func<int[]> pattern, Action<bool> turn) : IPeripheral
{
    private int[]? _playing;
    private int _step;
    private long _stepBegan;
    private bool? _isOn;

    public TimeSpan Poll()
    {
        var wanted = pattern();
        if (wanted != _playing || Left() <= TimeSpan.Zero)
        {
            // A late poll stretches a step and skips none, so that a short flash is never lost.
            _step = wanted == _playing ? (_step + 1) % wanted.Length : 0;
            _step = wanted[_step] == 0 ? (_step + 1) % wanted.Length : _step;
            (_playing, _stepBegan) = (wanted, time.GetTimestamp());
        }

        var on = _step % 2 == 0;
        if (on != _isOn)
        {
            turn(on);
            _isOn = on;
        }

        return TimeSpan.FromTicks(Math.Max(0, Left().Ticks));
    }

    private TimeSpan Left() => TimeSpan.FromMilliseconds(_playing![_step]) - time.GetElapsedTime(_stepBegan);
}
