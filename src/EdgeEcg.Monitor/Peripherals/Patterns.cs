namespace EdgeEcg.Monitor.Peripherals;

/// <summary>How each notice looks and sounds: milliseconds on and off in turn, which repeat.</summary>
internal static class Patterns
{
    private static readonly int[] Quiet = [0, 60_000];
    private static readonly int[] Wink = [50, 4950];
    private static readonly int[] TwoWinks = [100, 200, 100, 1600];
    private static readonly int[] Steady = [500, 0];
    private static readonly int[] Flicker = [125, 125];
    private static readonly int[] Beep = [150, 3000];
    private static readonly int[] TwoChirps = [100, 100, 100, 599_700];
    private static readonly int[] Siren = [800, 200];

    // Three and two, as bedside monitors sound their highest priority.
    private static readonly int[] Alarm = [150, 100, 150, 100, 150, 350, 150, 100, 150, 1600];

    public static int[] Light(Notice notice) => notice switch
    {
        Notice.Running => Wink,
        Notice.Fault or Notice.Reminder => TwoWinks,
        Notice.Noted => Steady,
        _ => Flicker,
    };

    public static int[] Sound(Notice notice) => notice switch
    {
        Notice.Reminder => TwoChirps,
        Notice.Noted => Beep,
        Notice.Unplug => Siren,
        Notice.Urgent => Alarm,
        _ => Quiet,
    };
}
