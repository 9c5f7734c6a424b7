using EdgeEcg.Analysis.Measuring;
using static EdgeEcg.Analysis.Rules.Reading;
using static EdgeEcg.Signals.Lead;

namespace EdgeEcg.Analysis.Rules;

/// <summary>Signs of lost muscle in the QRS.</summary>
internal static class InfarctRules
{
    private const double WideQMs = 30;
    private const double BroadQMs = 40;
    private const double ShareOfR = 0.25;
    private const double NarrowQMs = 20;
    private const double DeepQMicrovolts = 100;
    private const double PoorRMicrovolts = 300;
    private const double ShrinkMicrovolts = 50;

    public static Rule[] All { get; } =
    [
        new("164917005", "abnormal Q waves", Severity.Abnormal)
        {
            Criterion = $"In two contiguous leads other than V1, Q or QS of {WideQMs} ms ({NarrowQMs} in aVF, V2 and "
                + $"V3), {Mv(DeepQMicrovolts)} and {ShareOfR:0 %} of R; or of {BroadQMs} ms and {Mv(DeepQMicrovolts)}",
            Source = Sources.Infarction,
            HrnnNumber = 12,
            About = Subject.Infarct,
            OnTorso = $"they can hide inferior Q waves and feign lateral ones, so {Torso.VoltageNote}",
            Test = ecg => ecg.InContiguousLeads(
                lead => HasAbnormalQ(lead, ecg.LimbR(lead.Lead, lead.RMicrovolts)),
                lead => $"Q {Ms(lead.QMs)} and {Mv(lead.QMicrovolts)}",
                lead => lead.Lead == V1 ? null : lead.QMs),
        },
        new("365413008", "poor R-wave progression", Severity.Borderline)
        {
            Criterion = $"R in V3 under {Mv(PoorRMicrovolts)}; or R shrinks by {Mv(ShrinkMicrovolts)} from V1 to V2 "
                + "and again to V3, while smaller than S",
            Source = Sources.Customary,
            HrnnNumber = 1,
            About = Subject.RProgression,
            Needs = [V1, V2, V3],
            Test = ecg => When(
                ecg[V3].TallestMicrovolts < PoorRMicrovolts || (Shrinks(ecg[V1], ecg[V2]) && Shrinks(ecg[V2], ecg[V3])),
                () => $"R {ecg.Among(V1, V2, V3, V4).List(lead => Mv(lead.RMicrovolts))}"),
        },
    ];

    private static bool HasAbnormalQ(LeadMeasurements lead, double rMicrovolts) =>
        lead is { Lead: not V1, QMicrovolts: >= DeepQMicrovolts } && lead.QMs >= (
            lead.QMicrovolts < ShareOfR * rMicrovolts ? BroadQMs
            : lead.Lead is AVF or V2 or V3 ? NarrowQMs
            : WideQMs);

    private static bool Shrinks(LeadMeasurements from, LeadMeasurements to) =>
        to.RMicrovolts <= from.RMicrovolts - ShrinkMicrovolts && to.RMicrovolts < to.DeepestMicrovolts;
}
