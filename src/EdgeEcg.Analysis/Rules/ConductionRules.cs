using EdgeEcg.Analysis.Measuring;
using static EdgeEcg.Analysis.Rules.Evidence;
using static EdgeEcg.Analysis.Rules.Reading;
using static EdgeEcg.Signals.Lead;

namespace EdgeEcg.Analysis.Rules;

/// <summary>The way from the atria through the ventricles: PR, bundles, fascicles and the axis.</summary>
internal static class ConductionRules
{
    private const double LongPrMs = 200;
    private const double BlockPrMs = 210;
    private const double ShortPrMs = 120;
    private const double VeryShortPrMs = 110;
    private const double DeltaMs = 30;
    private const double DeltaMicrovolts = 150;
    private const double PreExcitedQrsMs = 110;
    private const double IncompleteQrsMs = 90;
    private const double DelayedQrsMs = 110;
    private const double LateRPeakMs = 60;
    private const double LateralSMs = 40;
    private const double RPrimeMicrovolts = 80;
    private const double TerminalRMs = 50;
    private const double TerminalShareOfS = 0.25;
    private const double SeptalQMicrovolts = 60;
    private const double LeftAxisDegrees = -20;
    private const double FascicularAxisDegrees = -40;
    private const double RightAxisDegrees = 90;
    private const double PosteriorAxisDegrees = 110;

    // Between the left and the right deviations lies the extreme axis, which is split here.
    private const double ExtremeAxisDegrees = -120;

    private static readonly Grade Wide = new(
        Severity.Abnormal, $"QRS from {WideQrsMs} ms", ecg => ecg.QrsMs >= WideQrsMs);

    public static Rule[] All { get; } =
    [
        new("195060002", "ventricular pre-excitation", Severity.Abnormal)
        {
            Criterion = $"PR under {ShortPrMs} ms, QRS from {PreExcitedQrsMs} ms, and in two leads a delta wave of "
                + $"{DeltaMs} ms and {Mv(DeltaMicrovolts)}",
            Source = Sources.Aha,
            About = Subject.Conduction | Subject.PWave,
            RulesOut = Subject.Conduction | Subject.PrInterval | Subject.Muscle | Subject.Axis | Subject.WideQrsInjury,
            Test = ecg => ecg.Measured.Leads.Count < 2 ? Lacks("an average beat in two named leads")
                : Under("PR", ecg.Measured.PrMs, ShortPrMs, " ms").And(
                    ecg.QrsMs >= PreExcitedQrsMs && ecg.Measured.Leads.Count(HasDelta) >= 2,
                    () => $"QRS {Ms(ecg.QrsMs)}; slurred onset of "
                        + ecg.Measured.Leads.OrderBy(lead => !HasDelta(lead)).Take(2).List(lead => Ms(lead.SlurMs))),
        },
        new("270492004", "first-degree AV block", Severity.Borderline)
        {
            Criterion = $"PR over {LongPrMs} ms",
            Source = Sources.Customary,
            HrnnNumber = 11,
            Grades = [new(Severity.Abnormal, $"over {BlockPrMs} ms", ecg => ecg.Measured.PrMs > BlockPrMs)],
            About = Subject.PrInterval,
            Test = ecg => Over("PR", ecg.Measured.PrMs, LongPrMs, " ms"),
        },
        new("164947007", "prolonged PR interval", Severity.Borderline)
        {
            Criterion = $"PR over {LongPrMs} ms",
            Source = Sources.Bortolan,
            Weight = 0,
            About = Subject.PrInterval,
            Test = ecg => Over("PR", ecg.Measured.PrMs, LongPrMs, " ms"),
        },
        new("49578007", "short PR interval", Severity.Normal)
        {
            Criterion = $"PR under {VeryShortPrMs} ms",
            Source = Sources.Customary,
            About = Subject.PrInterval,
            RulesOut = Subject.PrInterval,
            Test = ecg => Under("PR", ecg.Measured.PrMs, VeryShortPrMs, " ms"),
        },
        new("164909002", "left bundle branch block", Severity.Abnormal)
        {
            Criterion = $"QRS from {WideQrsMs} ms; QS or rS in V1; in I or V6 an R that peaks after {LateRPeakMs} ms; "
                + "no Q in I or V6, and no wide S in I",
            Source = Sources.Aha,
            Weight = 5,
            About = Subject.Conduction,
            RulesOut = Subject.Conduction | Subject.Muscle,
            Needs = [I, V1, V6],
            Test = ecg => When(HasLeftBundleBlock(ecg), () => $"QRS {Ms(ecg.QrsMs)}; {Waves(ecg[V1])} in V1; "
                + $"R peak time {ecg.Among(I, V6).List(lead => Ms(lead.RPeakTimeMs))}"),
        },
        new("713427006", "right bundle branch block", Severity.Abnormal)
        {
            Criterion = $"QRS from {WideQrsMs} ms; V1 ends in an R or R′ of {TerminalRMs} ms and "
                + $"{TerminalShareOfS:0 %} of its S; S of {LateralSMs} ms in I or V6",
            Source = Sources.Aha,
            Weight = 5,
            About = Subject.Conduction,
            RulesOut = Subject.Conduction | Subject.RightVoltage | Subject.Rotation | Subject.RProgression,
            Needs = [I, V1, V6],
            Test = ecg => When(HasRightBundleBlock(ecg), () => RightBundleValues(ecg)),
        },
        new("713426002", "incomplete right bundle branch block", Severity.Borderline)
        {
            Criterion = $"QRS from {IncompleteQrsMs} ms, with an R′ of {Mv(RPrimeMicrovolts)} in V1, short of "
                + "complete block",
            Grades = [Wide],
            Source = Sources.Aha,
            Weight = 1.7,
            About = Subject.Conduction,
            RulesOut = Subject.Conduction,
            Needs = [V1],
            Test = ecg => When(
                ecg.QrsMs >= IncompleteQrsMs && ecg[V1].RPrimeMicrovolts >= RPrimeMicrovolts
                    && !HasRightBundleBlock(ecg),
                () => RightBundleValues(ecg)),
        },
        new("698252002", "nonspecific intraventricular conduction delay", Severity.Borderline)
        {
            Criterion = $"QRS over {DelayedQrsMs} ms, without the pattern of either bundle branch block",
            Source = Sources.Aha,
            Grades = [Wide],
            About = Subject.Conduction,
            RulesOut = Subject.Conduction,
            Needs = [I, V1, V6],
            Test = ecg => Over("QRS", ecg.QrsMs, DelayedQrsMs, " ms")
                .And(!HasLeftBundleBlock(ecg) && !HasRightBundleBlock(ecg), () => ecg.Among(V1, V6).List(Waves)),
        },
        new("445118002", "left anterior fascicular block", Severity.Abnormal)
        {
            Criterion = $"Axis left of {FascicularAxisDegrees}°, with rS in II and III and an upright aVL",
            Source = Sources.Aha,
            Weight = 3,
            About = Subject.Fascicle,
            RulesOut = Subject.Fascicle,
            Needs = [II, III, AVL],
            OnTorso = Torso.LeftAxisNote,
            Test = ecg => Under("axis", ecg.AxisDegrees, FascicularAxisDegrees, "°").And(
                ecg.AxisDegrees >= ExtremeAxisDegrees && ecg.Among(II, III).All(IsRs) && !IsRs(ecg[AVL]),
                () => ecg.Among(II, III, AVL).List(Waves)),
        },
        new("445211001", "left posterior fascicular block", Severity.Borderline)
        {
            Criterion = $"Axis right of {PosteriorAxisDegrees}°, with rS in I and qR in III",
            Source = Sources.Aha,
            About = Subject.Fascicle,
            RulesOut = Subject.Fascicle,
            Needs = [I, III],
            OnTorso = Torso.RightAxisNote,
            Test = ecg => Over("axis", ecg.AxisDegrees, ecg.RightLimit(PosteriorAxisDegrees), "°").And(
                IsRs(ecg[I]) && ecg[III].QMicrovolts > 0 && ecg[III].RMicrovolts > ecg[III].DeepestMicrovolts,
                () => ecg.Among(I, III).List(Waves)),
        },
        new("39732003", "left axis deviation", Severity.Normal)
        {
            Criterion = $"QRS axis from {LeftAxisDegrees}° to {ExtremeAxisDegrees}°",
            Source = Sources.Customary,
            HrnnNumber = 6,
            Weight = 0.9,
            About = Subject.Axis,
            RulesOut = Subject.Axis,
            OnTorso = Torso.LeftAxisNote,
            Test = ecg => Axis(ecg, ecg.AxisDegrees is <= LeftAxisDegrees and >= ExtremeAxisDegrees),
        },
        new("47665007", "right axis deviation", Severity.Normal)
        {
            Criterion = $"QRS axis right of {RightAxisDegrees}°, round to {ExtremeAxisDegrees}°",
            Source = Sources.Customary,
            HrnnNumber = 5,
            Weight = 0.7,
            About = Subject.Axis,
            RulesOut = Subject.Axis,
            OnTorso = Torso.RightAxisNote,
            Test = ecg => Axis(
                ecg, ecg.AxisDegrees > ecg.RightLimit(RightAxisDegrees) || ecg.AxisDegrees < ExtremeAxisDegrees),
        },
    ];

    public static bool HasRightBundleBlock(Evidence ecg) => ecg.QrsMs >= WideQrsMs && ecg.Has(V1)
        && EndsInBroadR(ecg[V1]) && ecg.Among(I, V6).Any(lead => lead.SMs >= LateralSMs);

    /// <summary>A QRS as physicians write it, with small letters for waves under half of the largest: "rSR′".</summary>
    public static string Waves(LeadMeasurements lead)
    {
        (string Name, double Microvolts)[] waves =
        [
            ("Q", lead.QMicrovolts), ("R", lead.RMicrovolts), ("S", lead.SMicrovolts), ("R′", lead.RPrimeMicrovolts),
            ("S′", lead.SPrimeMicrovolts),
        ];
        var largest = waves.Max(wave => wave.Microvolts);
        var names = waves.Where(wave => wave.Microvolts > 0)
            .Select(wave => wave.Microvolts < largest / 2 ? wave.Name.ToLowerInvariant() : wave.Name);
        return lead.IsQs ? "QS" : largest == 0 ? "no deflection" : string.Concat(names);
    }

    private static bool HasLeftBundleBlock(Evidence ecg) => ecg.QrsMs >= WideQrsMs
        && ecg[V1].DeepestMicrovolts > 2 * ecg[V1].TallestMicrovolts && ecg[V1].QrsAreaMicrovoltMs < 0
        && ecg.Among(I, V6).Any(lead => lead.RPeakTimeMs > LateRPeakMs)
        && ecg.Among(I, V6).All(lead => lead.QMicrovolts < SeptalQMicrovolts) && ecg[I].SMs < LateralSMs;

    private static bool EndsInBroadR(LeadMeasurements lead)
    {
        var (microvolts, ms) = lead.RPrimeMicrovolts > 0 ? (lead.RPrimeMicrovolts, lead.RPrimeMs)
            : lead.RPeakTimeMs > LateRPeakMs ? (lead.RMicrovolts, lead.RMs)
            : default;
        return ms >= TerminalRMs && microvolts >= Math.Max(RPrimeMicrovolts, TerminalShareOfS * lead.DeepestMicrovolts);
    }

    private static bool HasDelta(LeadMeasurements lead) =>
        lead is { SlurMs: >= DeltaMs, SlurMicrovolts: >= DeltaMicrovolts };

    private static bool IsRs(LeadMeasurements lead) => lead.SMicrovolts > lead.TallestMicrovolts;

    private static Reading Axis(Evidence ecg, bool met) =>
        ecg.AxisDegrees is { } axis ? When(met, () => $"QRS axis {axis + 0}°") : Lacks("a QRS axis, from I and II");

    private static string RightBundleValues(Evidence ecg) =>
        $"QRS {Ms(ecg.QrsMs)}; {Waves(ecg[V1])} in V1"
        + (ecg[V1].RPrimeMicrovolts > 0 ? $", R′ {Mv(ecg[V1].RPrimeMicrovolts)}" : "")
        + (ecg.Among(I, V6).Any() ? $"; S {ecg.Among(I, V6).List(lead => Ms(lead.SMs))}" : "");
}
