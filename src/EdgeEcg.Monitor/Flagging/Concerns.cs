using EdgeEcg.Analysis;
using EdgeEcg.Formats.Flagged;

namespace EdgeEcg.Monitor.Flagging;

/// <summary>One kind of abnormality in one window.</summary>
/// <param name="Findings">The findings of this kind. There are none when only the network or the rate spoke.</param>
internal sealed record Concern(string Kind, Severity Severity, IReadOnlyList<Finding> Findings)
{
    public Urgency Urgency => Severity == Severity.Critical ? Urgency.Urgent : Urgency.Routine;
}

/// <summary>Sorts what is wrong in a window into <see cref="Kinds"/>.</summary>
internal static class Concerns
{
    // The rates that mobile cardiac telemetry usually reports.
    private const double SlowBpm = 40;
    private const double FastBpm = 150;

    /// <summary>The most pressing first. Empty for a window that gives no cause to send anything.</summary>
    public static IReadOnlyList<Concern> Of(JudgedWindow window)
    {
        var assessment = window.Assessment;
        var abnormal = assessment.Verdict == Verdict.Abnormal;
        var concerns = Group(assessment, abnormal ? Severity.Abnormal : Severity.Critical);
        if (abnormal)
        {
            // The rate in fibrillation wanders across the limits of sinus rhythm, and each crossing is no news.
            if (concerns.Exists(concern => concern.Kind == Kinds.Af))
            {
                concerns.RemoveAll(one => one is { Kind: Kinds.Brady or Kinds.Tachy, Urgency: Urgency.Routine });
            }

            var rateKind = assessment.Measurements.HeartRateBpm switch
            {
                < SlowBpm => Kinds.Brady,
                > FastBpm => Kinds.Tachy,
                _ => null,
            };
            if (rateKind is not null && concerns.TrueForAll(concern => concern.Kind != rateKind))
            {
                concerns.Add(new(rateKind, Severity.Abnormal, []));
            }

            if (concerns.Count == 0)
            {
                concerns = Group(assessment, Severity.Borderline) is { Count: > 0 } borderline
                    ? borderline
                    : [new(Kinds.Morphology, Severity.Borderline, [])];
            }
        }
        else if (concerns.Count == 0 && IsSilentOnCleanLeads(window))
        {
            concerns.Add(new(Kinds.Asystole, Severity.Critical, []));
        }

        return [.. concerns.OrderByDescending(concern => concern.Urgency).ThenBy(concern => Kinds.Rank(concern.Kind))];
    }

    // The assessor should call this abnormal itself. Missing it could kill, so it does not rest on one check.
    private static bool IsSilentOnCleanLeads(JudgedWindow window) =>
        window is { Beats.Count: 0, Stretch.Length: EcgWindow.StandardFrames, Assessment.Quality.Quiet.IsEmpty: false };

    private static List<Concern> Group(Assessment assessment, Severity least) =>
    [
        .. assessment.Findings.Where(finding => finding.Severity >= least)
            .GroupBy(Kinds.Of)
            .Select(same => new Concern(same.Key, same.Max(finding => finding.Severity), [.. same])),
    ];
}
