using EdgeEcg.Devices.Peripherals;

namespace EdgeEcg.Monitor.Peripherals;

/// <summary>A press is a symptom. While an urgent alert sounds, a long press silences it instead.</summary>
internal sealed class SymptomButton : IPeripheral
{
    private const string StuckText = "It is held down, or its wire is shorted";

    // Longer than contacts bounce, and shorter than a finger can tap.
    private static readonly TimeSpan Settled = TimeSpan.FromMilliseconds(30);
    private static readonly TimeSpan LongPress = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan Stuck = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(5);

    private readonly Lock _lock = new();
    private readonly Switchboard _board;
    private readonly Notices _notices;
    private readonly PushButton _button;
    private long? _downAt;
    private bool _isSpent;

    /// <param name="wake">Brings the next poll forward.</param>
    public SymptomButton(Switchboard board, Notices notices, PushButton button, Action wake)
    {
        (_board, _notices, _button) = (board, notices, button);
        if (button.IsDown)
        {
            throw new IOException(StuckText);
        }

        button.Up += Release;
        button.Down += () =>
        {
            lock (_lock)
            {
                (_downAt, _isSpent) = (board.Time.GetTimestamp(), false);
            }

            wake();
        };
    }

    public TimeSpan Poll()
    {
        if (!_button.IsDown)
        {
            Release();
        }

        lock (_lock)
        {
            if (_downAt is not { } at)
            {
                return Period;
            }

            var (held, silences) = (_board.Time.GetElapsedTime(at), _notices.IsSoundingUrgent);
            if (held >= Stuck)
            {
                throw new IOException(StuckText);
            }

            // Without an alert it does not wait for the release, which a fainting wearer may never make.
            var needed = silences ? LongPress : Settled;
            if (!_isSpent && held < needed)
            {
                return needed - held;
            }

            Spend(silences);
            return Period;
        }
    }

    private void Release()
    {
        lock (_lock)
        {
            if (_downAt is { } at && _board.Time.GetElapsedTime(at) is var held && held >= Settled)
            {
                Spend(_notices.IsSoundingUrgent && held >= LongPress);
            }

            _downAt = null;
        }
    }

    private void Spend(bool silences)
    {
        if (_isSpent)
        {
            return;
        }

        _isSpent = true;
        if (silences)
        {
            _notices.Silence();
        }
        else if (!_notices.IsNoted && _board.Settings.Profile == Settings.Profile.Home)
        {
            // Only the home profile makes a record of it, so no other may say "noted".
            _board.Post(new Order.Symptom());
            _notices.Note();
        }
    }
}
