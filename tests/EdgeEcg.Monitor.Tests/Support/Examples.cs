using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Beats;
using EdgeEcg.Analysis.Measuring;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Tests;

/// <summary>Assessments and records made by hand, for tests that are not about the analysis.</summary>
internal static class Examples
{
    public static Finding Af { get; } = new("164889003", "atrial fibrillation", "no P waves", Severity.Abnormal);

    public static Finding Lbbb { get; } = new("164909002", "left bundle branch block", "QRS 150 ms", Severity.Abnormal);

    public static Finding Vf { get; } = new("164896001", "ventricular fibrillation", "no beats", Severity.Critical);

    public static Assessment Normal { get; } = new()
    {
        Verdict = Verdict.Normal,
        Reasons = ["a reason"],
        PAbnormal = 0.1,
        Quality = new QualityReport(ChannelSet.All, true, false, []),
        Model = "rules",
    };

    public static Assessment Unreadable { get; } = Normal with
    {
        Verdict = Verdict.Unreadable,
        PAbnormal = null,
        Quality = new QualityReport(ChannelSet.None, false, true, ["RA is loose."]),
    };

    public static Assessment Abnormal(params Finding[] findings) =>
        Normal with { Verdict = Verdict.Abnormal, PAbnormal = 0.9, Findings = findings };

    public static Assessment At(this Assessment assessment, double bpm) =>
        assessment with { Measurements = new Measurements { HeartRateBpm = bpm } };

    public static JudgedWindow Window(int index, Assessment assessment, int beats = 12) => new(
        Seconds(index * 10, (index + 1) * 10),
        [.. Enumerable.Range(0, beats).Select(i => new Beat((index * 5000) + (i * 5000 / beats), BeatClass.Normal))],
        assessment);

    public static Stretch Seconds(double start, double end) =>
        new((long)(start * SampleClock.RateHz), (long)(end * SampleClock.RateHz));

    public static FlaggedRecord Record(Urgency urgency = Urgency.Routine, Assessment? assessment = null)
    {
        var tape = new Tape(Montage.TwelveLead);
        tape.Add(new Frame[50], Electrodes.None);
        var window = new JudgedWindow(new Stretch(0, 50), [], assessment ?? Abnormal(Af));
        return new RecordMaker(tape, new(), _ => DateTimeOffset.UtcNow)
            .Make(new Flag(Kinds.Af, urgency, window.Stretch, window, "sent for a test"), 50);
    }

    /// <summary>Adds a new record, and gives its id.</summary>
    public static string Put(this Outbox outbox, Urgency urgency = Urgency.Routine)
    {
        var record = Record(urgency);
        outbox.Add(record, FlaggedRecordCodec.Encode(record));
        return record.Id;
    }

    public static List<string> Ids(this Outbox outbox) => [.. outbox.Waiting().Select(entry => entry.Id)];
}
