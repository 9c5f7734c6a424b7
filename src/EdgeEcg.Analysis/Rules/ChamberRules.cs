using EdgeEcg.Analysis.Measuring;
using static EdgeEcg.Analysis.Rules.Reading;
using static EdgeEcg.Signals.Lead;

namespace EdgeEcg.Analysis.Rules;

/// <summary>The size of the chambers and the heart's position, from voltages.</summary>
internal static class ChamberRules
{
    private const double TallPMicrovolts = 250;
    private const double TallChestPMicrovolts = 150;
    private const double WidePMs = 120;
    private const double DeepPMicrovolts = 100;
    private const double SokolowMicrovolts = 3500;
    private const double CornellMenMicrovolts = 2800;
    private const double CornellWomenMicrovolts = 2000;
    private const double TallAvlMicrovolts = 1100;
    private const int VoltageFromYears = 35;
    private const double TallV1Microvolts = 500;
    private const double LowLimbMicrovolts = 500;
    private const double LowChestMicrovolts = 1000;

    public static Rule[] All { get; } =
    [
        new("446358003", "right atrial enlargement", Severity.Borderline)
        {
            Criterion = $"P of {Mv(TallPMicrovolts)} in II, III or aVF, or of {Mv(TallChestPMicrovolts)} in V1 or V2",
            Source = Sources.Customary,
            HrnnNumber = 14,
            About = Subject.PWave,
            Needs = [II],
            Test = ecg => ecg[II].PPositiveMicrovolts is null ? Lacks("P waves") : When(
                ecg.Among(Territories.Inferior).Any(lead => lead.PPositiveMicrovolts >= TallPMicrovolts)
                    || ecg.Among(V1, V2).Any(lead => lead.PPositiveMicrovolts >= TallChestPMicrovolts),
                () => $"P {ecg.Among(II, III, AVF, V1, V2).List(lead => Mv(lead.PPositiveMicrovolts))}"),
        },
        new("67741000119109", "left atrial enlargement", Severity.Borderline)
        {
            Criterion = $"P from {WidePMs} ms, with a negative part of {Mv(DeepPMicrovolts)} in V1",
            Source = Sources.Customary,
            About = Subject.PWave,
            Needs = [V1],
            Test = ecg => ecg[V1].PNegativeMicrovolts is not { } depth ? Lacks("P waves") : When(
                ecg.Measured.PDurationMs >= WidePMs && -depth >= DeepPMicrovolts,
                () => $"P {Ms(ecg.Measured.PDurationMs)}, down to {Mv(depth)} in V1"),
        },
        new("164873001", "left ventricular hypertrophy", Severity.Abnormal)
        {
            Criterion = $"S(V1) + R(V5 or V6) from {Mv(SokolowMicrovolts)}, R(aVL) + S(V3) over "
                + $"{Mv(CornellMenMicrovolts)} ({Mv(CornellWomenMicrovolts)} in women), or R(aVL) from "
                + $"{Mv(TallAvlMicrovolts)}; under {VoltageFromYears} years only with an inverted T in V5 or V6",
            Source = "Sokolow-Lyon and Cornell voltages",
            Weight = 2,
            About = Subject.LeftVoltage,
            RulesOut = Subject.LowVoltage,
            Needs = [AVL, V1, V3, V5, V6],
            OnTorso = Torso.VoltageNote,
            Test = ecg => When(
                HasLeftVoltage(ecg)
                    && (!(ecg.Patient.AgeYears < VoltageFromYears)
                        || ecg.Among(V5, V6).Any(lead => lead.TMicrovolts < 0)),
                () => $"S(V1) + R(V5 or V6) {Mv(Sokolow(ecg))} (limit {Mv(SokolowMicrovolts)}); "
                    + $"R(aVL) + S(V3) {Mv(Cornell(ecg))} (limit {Mv(CornellLimit(ecg))}); "
                    + $"R(aVL) {Mv(ecg.LimbR(AVL))} (limit {Mv(TallAvlMicrovolts)})"),
        },
        new("55827005", "left ventricular high voltage", Severity.Normal)
        {
            Criterion = "R(V5 or V6) over 2.5 mV; R(V5) + S(V1) over 4.0 mV (3.5 in women); R(I) over 1.5, R(aVL) over "
                + "1.2 or R(aVF) over 2.0 mV; or R(I) + S(III) over 2.5 mV",
            Source = Sources.Customary,
            HrnnNumber = 15,
            Weight = 0.3,
            About = Subject.LeftVoltage,
            RulesOut = Subject.LowVoltage | Subject.LeftVoltage,
            Needs = [I, III, AVL, AVF, V1, V5, V6],
            OnTorso = Torso.VoltageNote,
            Test = ecg =>
            {
                var (name, microvolts, limit) = HighVoltages(ecg).MaxBy(sum => sum.Microvolts / sum.Limit);
                return When(microvolts > limit, () => $"{name} {Mv(microvolts)} (limit {Mv(limit)})");
            },
        },
        new("89792004", "right ventricular hypertrophy", Severity.Abnormal)
        {
            Criterion = $"R in V1 from {Mv(TallV1Microvolts)} and taller than S, with an axis right of 90°",
            Source = Sources.Customary,
            About = Subject.RightVoltage,
            Needs = [V1],
            OnTorso = Torso.RightAxisNote,
            Test = ecg => Over("axis", ecg.AxisDegrees, ecg.RightLimit(90), "°").And(
                ecg[V1].TallestMicrovolts >= Math.Max(TallV1Microvolts, ecg[V1].DeepestMicrovolts),
                () => ecg.Among(V1).List(RAndS)),
        },
        new("251146004", "low QRS voltage", Severity.Borderline)
        {
            Criterion = $"QRS under {Mv(LowLimbMicrovolts)} from peak to peak in all limb leads, or under "
                + $"{Mv(LowChestMicrovolts)} in all chest leads",
            Source = Sources.Customary,
            HrnnNumber = 7,
            About = Subject.LowVoltage,
            OnTorso = "they can hide a low voltage in the limb leads",
            Test = ecg => (Largest(ecg, Territories.Limb), Largest(ecg, Territories.Chest)) is var (limb, chest)
                && (limb ?? chest) is not null
                ? When(
                    limb < LowLimbMicrovolts || chest < LowChestMicrovolts,
                    () => $"largest QRS {Mv(limb)} in the limb leads, {Mv(chest)} in the chest leads")
                : Lacks("an average beat in all limb leads or all chest leads"),
        },
        new("251198002", "clockwise rotation", Severity.Normal)
        {
            Criterion = "R is smaller than S in each of V1 to V4",
            Source = Sources.Customary,
            HrnnNumber = 9,
            Weight = 0.4,
            About = Subject.Rotation,
            RulesOut = Subject.Rotation,
            Needs = [V1, V2, V3, V4],
            Test = ecg => When(!ecg.Among(V1, V2, V3, V4).Any(IsUpright), () => ecg.Among(V3, V4).List(RAndS)),
        },
        new("251199005", "counterclockwise rotation", Severity.Normal)
        {
            Criterion = "R is as large as S by V2",
            Source = Sources.Customary,
            HrnnNumber = 10,
            Weight = 0.3,
            About = Subject.Rotation,
            RulesOut = Subject.Rotation,
            Needs = [V1, V2],
            Test = ecg => When(ecg.Among(V1, V2).Any(IsUpright), () => ecg.Among(V1, V2).List(RAndS)),
        },
    ];

    private static bool HasLeftVoltage(Evidence ecg) => Sokolow(ecg) >= SokolowMicrovolts
        || Cornell(ecg) > CornellLimit(ecg)
        || ecg.LimbR(AVL) >= TallAvlMicrovolts;

    private static double Sokolow(Evidence ecg) =>
        ecg[V1].DeepestMicrovolts + Math.Max(ecg[V5].TallestMicrovolts, ecg[V6].TallestMicrovolts);

    private static double CornellLimit(Evidence ecg) => ecg.IsWoman ? CornellWomenMicrovolts : CornellMenMicrovolts;

    private static double Cornell(Evidence ecg) => ecg.LimbR(AVL) + ecg[V3].DeepestMicrovolts;

    private static (string Name, double Microvolts, double Limit)[] HighVoltages(Evidence ecg) =>
    [
        ("R(V5)", ecg[V5].TallestMicrovolts, 2500),
        ("R(V6)", ecg[V6].TallestMicrovolts, 2500),
        ("R(V5) + S(V1)", ecg[V5].TallestMicrovolts + ecg[V1].DeepestMicrovolts, ecg.IsWoman ? 3500 : 4000),
        ("R(I)", ecg.LimbR(I), 1500),
        ("R(aVL)", ecg.LimbR(AVL), 1200),
        ("R(aVF)", ecg.LimbR(AVF), 2000),
        ("R(I) + S(III)", ecg.LimbR(I) + ecg[III].DeepestMicrovolts, 2500),
    ];

    private static double? Largest(Evidence ecg, Signals.Lead[] leads) =>
        Array.TrueForAll(leads, ecg.Has) ? leads.Max(lead => ecg[lead].QrsPeakToPeakMicrovolts) : null;

    private static bool IsUpright(LeadMeasurements lead) => lead.TallestMicrovolts >= lead.DeepestMicrovolts;

    private static string RAndS(LeadMeasurements lead) =>
        $"R {Mv(lead.TallestMicrovolts)} and S {Mv(lead.DeepestMicrovolts)}";
}
