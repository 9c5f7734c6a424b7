using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Beats;
using EdgeEcg.Formats.Flagged;

namespace EdgeEcg.Monitor.Flagging;

/// <summary>A part of the stream, in frames of the <see cref="SampleClock"/>. The end is not in it.</summary>
internal readonly record struct Stretch(long Start, long End)
{
    public long Length => End - Start;

    public double Seconds => SampleClock.Seconds(Length);

    public static long Frames(double seconds) => (long)Math.Round(seconds * SampleClock.RateHz);
}

/// <summary>A window's verdict, without its samples.</summary>
internal sealed record JudgedWindow(Stretch Stretch, IReadOnlyList<Beat> Beats, Assessment Assessment)
{
    /// <summary>The finding of this concept, if it was stated.</summary>
    public Finding? this[string code] => Assessment.Findings.FirstOrDefault(finding => finding.Code == code);
}

/// <summary>A decision to send a stretch of ECG.</summary>
/// <param name="Evidence">The window, inside the stretch, that the decision rests on.</param>
/// <param name="Reason">Why it is sent now, which the window's own reasons do not tell.</param>
internal sealed record Flag(string Kind, Urgency Urgency, Stretch Stretch, JudgedWindow Evidence, string Reason)
{
    /// <summary>The <see cref="Episode.Number"/> of the episode that it shows.</summary>
    public int? Episode { get; init; }

    /// <summary>What the wearer said of a symptom.</summary>
    public string? Symptom { get; init; }
}

/// <summary>A time during which one kind of abnormality went on.</summary>
/// <param name="Number">Its place among the episodes of this stream.</param>
internal sealed record Episode(int Number, string Kind, Stretch Stretch)
{
    public bool Urgent { get; init; }

    public bool Sent { get; init; }

    /// <summary>What it was, and why it was sent or why not.</summary>
    public string Reason { get; init; } = "";

    public double? SlowestBpm { get; init; }

    public double? FastestBpm { get; init; }

    public double? StMicrovolts { get; init; }
}

/// <summary>
/// What a policy wants done. A policy has no clock and does no I/O, so the same signal gives the same decisions. A flag
/// covers at most the last <see cref="Tape.LongestFrames"/>, or the bookmark.
/// </summary>
/// <param name="Ended">The episodes that are now known to be over.</param>
/// <param name="Bookmark">A recent stretch that a later flag may ask for. It replaces the bookmark before it.</param>
internal sealed record Decision(IReadOnlyList<Flag> Flags, IReadOnlyList<Episode> Ended, Stretch? Bookmark = null)
{
    public static Decision Nothing { get; } = new([], []);

    /// <summary>Why nothing is sent, when something was judged and there is no flag.</summary>
    public string? WhyNot { get; init; }
}
