using EdgeEcg.Formats.Reports;
using EdgeEcg.Formats.Status;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Tests;

internal static class Samples
{
    public static DateTimeOffset Start { get; } = new(2026, 3, 2, 9, 0, 0, TimeSpan.Zero);

    public static SignedReading Reading { get; } =
        new("Reader One", Start.AddHours(1), [new("atrial flutter", "164890007")], "Repeat in a week.")
        {
            Outcome = "Corrected",
        };

    public static SignedReading Amendment { get; } =
        new("Reader Two", Start.AddHours(2), [new("sinus rhythm", "426783006"), new("tremor")]);

    public static EcgStudy Study(double seconds = 10, float gain = 1)
    {
        var (waveform, beats) = SampleEcg.Sinus(seconds, gain: gain);
        return new EcgStudy
        {
            Waveform = waveform,
            Beats = beats,
            Id = "0123456789abcdef0123456789abcdef",
            RecordedAt = Start,
            Patient = new() { Name = "Test Patient", Identifier = "P-1", AgeYears = 70, Sex = Sex.Female },
            Placement = Placement.Torso,
            Kind = "af",
            Verdict = "abnormal",
            Findings = [new("164889003", "atrial fibrillation", "no P waves; RR varies by 24 %", "abnormal")],
            Measurements = new() { HeartRateBpm = 60, QrsMs = 90, QtMs = 404, QtcMs = 405, QrsAxisDegrees = -12 },
            SoftwareVersion = "0.1.0",
            Model = "rules",
        };
    }

    /// <summary>Worn throughout and readable for its first hours, of which the first is in AF.</summary>
    public static DailySummary Day(int index, int readableHours = 24, double bpm = 60) => new()
    {
        Id = $"day-{index}",
        Start = Start.AddDays(index),
        Seconds = 86_400,
        WornSeconds = 86_400,
        ReadableSeconds = 3600 * readableHours,
        AfSeconds = readableHours > 0 ? 3600 : 0,
        Hours =
        [
            .. Enumerable.Range(0, 24).Select(hour => hour < readableHours
                ? new HourTrend(3600, hour == 0 ? 3600 : 0, bpm - 10, bpm, bpm + 30)
                : new HourTrend(0, 0)),
        ],
        Beats = (int)(60 * bpm * readableHours),
        VentricularBeats = 10 * readableHours,
        SdnnMs = readableHours > 0 ? 120 : null,
        LongestPauseSeconds = readableHours > 0 ? 2.0 + index : null,
        HeldBack = new Dictionary<string, int> { ["ectopy"] = 2 },
    };
}
