namespace EdgeEcg.Monitor.Flagging.Home;

/// <summary>
/// Tells what lasts from what flickers. It comes on when enough windows have shown something, in two of three at least,
/// and goes off when as many have not. Windows that cannot tell are not given to it.
/// </summary>
internal sealed class Streak
{
    private const int MissCosts = 2;

    public int Count { get; private set; }

    public bool IsOn { get; private set; }

    /// <summary>From the first window that showed it to the last.</summary>
    public Stretch Span { get; private set; }

    public static int Windows(double seconds) => (int)Math.Ceiling(seconds / 10);

    /// <summary>Returns whether it went off with this window.</summary>
    public bool Add(bool shows, Stretch window, int needed)
    {
        var wasOn = IsOn;
        Span = !shows ? Span : Count == 0 ? window : Span with { End = window.End };
        Count = Math.Clamp(Count + (shows ? 1 : IsOn ? -1 : -MissCosts), 0, needed);
        IsOn = IsOn ? Count > 0 : shows && Count == needed;
        return wasOn && !IsOn;
    }
}
