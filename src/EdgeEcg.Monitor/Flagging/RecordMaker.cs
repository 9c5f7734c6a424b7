using System.Reflection;
using EdgeEcg.Analysis;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Settings;

namespace EdgeEcg.Monitor.Flagging;

/// <summary>Makes the record that a flag asks for.</summary>
/// <param name="timeAt">The wall-clock time now, when the stream has come this many frames.</param>
internal sealed class RecordMaker(Tape tape, MonitorSettings settings, Func<long, DateTimeOffset> timeAt)
{
    public static string SoftwareVersion { get; } =
        typeof(RecordMaker).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    /// <param name="position">The frames seen so far.</param>
    public FlaggedRecord Make(Flag flag, long position)
    {
        var (waveform, beats) = tape.Cut(flag.Stretch);
        var assessment = flag.Evidence.Assessment;
        var patient = settings.Patient;
        var measured = assessment.Measurements;
        return new FlaggedRecord
        {
            Id = FlaggedRecord.NewId(),
            Kind = flag.Kind,
            Urgency = flag.Urgency,
            Profile = Words.Of(settings.Profile),
            // Counted back from now, so that weeks of drift in the chip's clock do not add up.
            RecordedAt = timeAt(position).AddSeconds(-SampleClock.Seconds(position - flag.Stretch.Start)),
            StartSeconds = SampleClock.Seconds(flag.Stretch.Start),
            RaisedSeconds = SampleClock.Seconds(position),
            AgeYears = patient.AgeYears is >= 0 and <= FlaggedRecordLimits.OldestYears ? patient.AgeYears : null,
            Sex = patient.Sex,
            Symptom = flag.Symptom?[..Math.Min(flag.Symptom.Length, FlaggedRecordLimits.LongestSymptom)],
            Placement = patient.Placement,
            Implant = settings.Implant,
            Waveform = waveform,
            Beats = beats,
            JudgedFrame = (int)(flag.Evidence.Stretch.Start - flag.Stretch.Start),
            Verdict = Words.Of(assessment.Verdict),
            PAbnormal = Probability(assessment.PAbnormal),
            Reasons = [.. assessment.Reasons, flag.Reason],
            Findings = [.. assessment.Findings.Select(Stored)],
            Measurements = new RecordMeasurements
            {
                HeartRateBpm = Rounded(measured.HeartRateBpm, 1),
                PrMs = Rounded(measured.PrMs, 1),
                QrsMs = Rounded(measured.QrsMs, 1),
                QtMs = Rounded(measured.QtMs, 1),
                QtcMs = Rounded(measured.QtcMs, 1),
                QrsAxisDegrees = Rounded(measured.QrsAxisDegrees, 1),
            },
            Scores = assessment.Scores.Where(score => double.IsFinite(score.Value))
                .ToDictionary(score => score.Key, score => Probability(score.Value)!.Value),
            Retake = assessment.Quality.Retake,
            Advice = assessment.Quality.Advice,
            SoftwareVersion = SoftwareVersion,
            Model = assessment.Model,
        };
    }

    private static RecordFinding Stored(Finding finding) =>
        new(finding.Code, finding.Name, finding.Reason, Words.Of(finding.Severity))
        {
            ActivationMap = finding.ActivationMap is { Length: > 0 and <= FlaggedRecordLimits.MostMapPoints } map
                ? Array.ConvertAll(map, share => byte.CreateSaturating(MathF.Round(share * byte.MaxValue)))
                : null,
        };

    // The format refuses NaN, and one odd number must not cost the whole record.
    private static double? Rounded(double? value, int digits) =>
        value is { } known && double.IsFinite(known) ? Math.Round(known, digits) : null;

    private static double? Probability(double? value) => Rounded(value, 5) is { } p ? Math.Clamp(p, 0, 1) : null;
}
