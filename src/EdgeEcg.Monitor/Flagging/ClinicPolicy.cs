using EdgeEcg.Analysis;

namespace EdgeEcg.Monitor.Flagging;

/// <summary>The <c>clinic</c> profile: one person's ECG is one record, sent when anything in it is abnormal.</summary>
internal sealed class ClinicPolicy
{
    private const int LongestFrames = 60 * SampleClock.RateHz;

    private Flag? _worst;

    public Decision Observe(JudgedWindow window)
    {
        if (Concerns.Of(window) is not [var concern, ..])
        {
            return Decision.Nothing;
        }

        var stretch = window.Stretch with { Start = Math.Max(0, window.Stretch.End - LongestFrames) };
        var flag = new Flag(concern.Kind, concern.Urgency, stretch, window, "sent as an abnormal resting ECG");
        if (_worst is not null && Weight(flag).CompareTo(Weight(_worst)) <= 0)
        {
            return Decision.Nothing;
        }

        _worst = flag;
        return Decision.Nothing with { Bookmark = stretch };
    }

    /// <summary>Flags the whole recording; of a longer one, the part that ends with its worst window.</summary>
    public Decision Complete(long frames) => _worst is null
        ? Decision.Nothing
        : new([frames <= LongestFrames ? _worst with { Stretch = new(0, frames) } : _worst], []);

    private static (int, double) Weight(Flag flag) => ((int)flag.Urgency, flag.Evidence.Assessment.PAbnormal ?? 0);
}
