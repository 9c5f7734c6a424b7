using System.Diagnostics.CodeAnalysis;

namespace EdgeEcg.Formats.Flagged;

/// <summary>What a record must keep to. Writing and reading check the same, so what was written can be read.</summary>
internal static class FlaggedRecordLimits
{
    /// <summary>The largest stored record. The longest waveform fits even if nothing in it compresses.</summary>
    public const int MostBytes = 8 << 20;

    /// <summary>Five minutes at 500 Hz.</summary>
    public const int MostFrames = 150_000;

    /// <summary>The largest description, once decompressed.</summary>
    public const int MostDescriptionBytes = 1 << 20;

    /// <summary>The 10 s of the judged window.</summary>
    public const int MostMapPoints = 10 * RecordFinding.MapRateHz;

    public const int OldestYears = 150;

    public const int LongestPersonId = 64;

    public const int LongestSymptom = 500;

    // Thirty years: far enough for any stream, and near enough that sums of times cannot overflow.
    private const double LatestSeconds = 1e9;

    internal static void CheckFrames(int frames) =>
        Require(frames is > 0 and <= MostFrames, $"it has {frames} frames, and must have 1 to {MostFrames}");

    internal static void Check(FlaggedRecord record)
    {
        var (rateHz, montage, frames) = (record.Waveform.RateHz, record.Waveform.Montage, record.Waveform.Length);
        CheckFrames(frames);
        Require(IsWord(record.Id, 8, 64), "its id must be 8 to 64 lower-case letters, digits and hyphens");
        Require(
            IsWord(record.EpisodeId ?? "-", 1, 64) && IsWord(record.RequestId ?? "-", 1, 64),
            "its episode and request ids must each be 1 to 64 lower-case letters, digits and hyphens");
        Require(
            record.PersonId is null or { Length: > 0 and <= LongestPersonId },
            $"its person's ID must have 1 to {LongestPersonId} characters");
        Require(
            record.Symptom is null or { Length: <= LongestSymptom },
            $"its symptom must have at most {LongestSymptom} characters");
        Require(
            IsWord(record.Kind, 1, 32) && IsWord(record.Profile, 1, 32) && IsWord(record.Verdict, 1, 32),
            "its kind, profile and verdict must each be 1 to 32 lower-case letters, digits and hyphens");
        Require(
            rateHz is >= Recordings.LowestRateHz and <= Recordings.HighestRateHz,
            $"its rate must be {Recordings.LowestRateHz} to {Recordings.HighestRateHz} Hz");
        Require(
            !montage.Fitted.IsEmpty && (montage.Named & montage.Unnamed).IsEmpty,
            "it must have a channel, and none that is both named and unnamed");
        Require(
            record is { StartSeconds: >= 0 and <= LatestSeconds, RaisedSeconds: >= 0 and <= LatestSeconds },
            "its stream times are out of range");
        Require(record.RecordedAt.UtcDateTime.Year is >= 1900 and < 9000, "its date is out of range");
        Require(record.AgeYears is null or (>= 0 and <= OldestYears), $"its age must be 0 to {OldestYears}");
        Require(record.JudgedFrame >= 0 && record.JudgedFrame < frames, "its judged window is outside it");
        Require(
            record.Beats.All(beat => beat is { Frame: >= 0, Symbol: > ' ' and <= '~' } && beat.Frame < frames),
            "a beat is outside its waveform, or has no symbol");
        Require(
            record.Reasons.Concat<object>(record.Advice).Concat(record.Findings).All(item => item is not null),
            "a reason, a finding or a piece of advice is null");
        Require(
            record.Findings.All(finding => finding.ActivationMap is null or { Length: > 0 and <= MostMapPoints }),
            $"an activation map must have 1 to {MostMapPoints} points");
        Require(
            record.Scores.Values.Append(record.PAbnormal ?? 0).All(p => p is >= 0 and <= 1),
            "a probability is not between 0 and 1");
        var m = record.Measurements;
        Require(
            new[] { m.HeartRateBpm, m.PrMs, m.QrsMs, m.QtMs, m.QtcMs, m.QrsAxisDegrees }
                .All(value => double.IsFinite(value ?? 0)),
            "a measurement is not a number");
    }

    internal static void Require([DoesNotReturnIf(false)] bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new InvalidDataException($"The record is not valid: {otherwise}.");
        }
    }

    private static bool IsWord(string text, int shortest, int longest) =>
        text.Length >= shortest && text.Length <= longest
        && text.All(c => char.IsAsciiLetterLower(c) || char.IsAsciiDigit(c) || c == '-');
}
