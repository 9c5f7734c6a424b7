namespace EdgeEcg.Monitor.Peripherals;

/// <summary>What the wearer is told, from the least pressing to the most.</summary>
internal enum Notice
{
    Running,

    /// <summary>Something is wrong, and the monitor still watches.</summary>
    Fault,

    /// <summary>The monitor cannot watch, or soon will not, and the wearer can mend that.</summary>
    Reminder,

    /// <summary>A press of the button was taken.</summary>
    Noted,
    Unplug,
    Urgent,
}

/// <summary>Chooses the one thing that the LED, the buzzer and the display say.</summary>
internal sealed class Notices
{
    // Shorter spells come with every change of clothes.
    private const double UnreadableSeconds = 120;

    private static readonly TimeSpan NotedFor = TimeSpan.FromSeconds(3);

    private readonly Switchboard _board;
    private volatile UrgentAlert? _silenced;
    private long _silencedAt;
    private long _notedAt = long.MinValue;

    public Notices(Switchboard board)
    {
        _board = board;
        board.Changed += () => Changed?.Invoke();
    }

    public event Action? Changed;

    /// <summary>A silenced alert goes in the end, or it would hide every loose electrode for weeks.</summary>
    public Notice Shown => Choose(IsSoundingUrgent || (_board.Condition.Urgent is not null
        && _board.Time.GetElapsedTime(Volatile.Read(ref _silencedAt)) < UrgentAlert.Lingers));

    /// <summary>As <see cref="Shown"/>, without an alert that was silenced.</summary>
    public Notice Sounded => Choose(IsSoundingUrgent);

    public bool IsSoundingUrgent => _board.Condition.Urgent is { } alert && alert != _silenced;

    /// <summary>Whether a symptom was taken a moment ago.</summary>
    public bool IsNoted =>
        Volatile.Read(ref _notedAt) is not long.MinValue and var at && _board.Time.GetElapsedTime(at) < NotedFor;

    /// <summary>Silences the present alert alone: the next one sounds, and so does the charger's warning.</summary>
    public void Silence()
    {
        Volatile.Write(ref _silencedAt, _board.Time.GetTimestamp());
        _silenced = _board.Condition.Urgent;
        Changed?.Invoke();
    }

    public void Note()
    {
        Volatile.Write(ref _notedAt, _board.Time.GetTimestamp());
        Changed?.Invoke();
    }

    private Notice Choose(bool urgent) => _board.Condition switch
    {
        _ when urgent => Notice.Urgent,
        var now when ChargingGuard.IsDanger(now) => Notice.Unplug,
        _ when IsNoted => Notice.Noted,
        var now when now.Faults.ContainsKey(BatteryWatch.LowCode) => Notice.Reminder,
        { UnreadableSeconds: >= UnreadableSeconds, Charging: not true }
            when _board.Settings.Profile == Settings.Profile.Home => Notice.Reminder,
        { Worn: false } or { Loose: not Signals.Electrodes.None } or { Faults.IsEmpty: false } => Notice.Fault,
        _ => Notice.Running,
    };
}
