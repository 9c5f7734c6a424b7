using EdgeEcg.Analysis.Measuring;
using EdgeEcg.Signals;
using static EdgeEcg.Analysis.Rules.Reading;
using static EdgeEcg.Signals.Lead;

namespace EdgeEcg.Analysis.Rules;

/// <summary>What limb electrodes on the torso (Mason-Likar) do to an ECG, and how the rules allow for it.</summary>
internal static class Torso
{
    /// <summary>The mean turn of the QRS axis to the right (Rautaharju 1980).</summary>
    public const double TurnDegrees = 16;

    /// <summary>R grows by this in II, III and aVF, and shrinks by it in I and aVL (Khan 2015).</summary>
    public const double RChangeMicrovolts = 300;

    public static string RightAxisNote { get; } = $"the limit is {TurnDegrees}° further right";

    // Studies disagree on which way a left axis turns (Papouchado 1987, Farrell 2008), so its limits stay.
    public static string LeftAxisNote => "a left axis may read either way";

    public static string VoltageNote { get; } =
        $"R counts up to {Mv(RChangeMicrovolts)} more in I and aVL, and that much less in II, III and aVF";

    /// <summary>The limit of a rightward axis for this placement.</summary>
    public static double RightLimit(this Evidence ecg, double limbDegrees) =>
        ecg.IsOnTorso ? limbDegrees + TurnDegrees : limbDegrees;

    /// <summary>An R wave as wrists and ankles would give it. A small one is at most doubled or halved.</summary>
    public static double LimbR(this Evidence ecg, Lead lead, double microvolts) => lead switch
    {
        I or AVL when ecg.IsOnTorso => microvolts + Math.Min(RChangeMicrovolts, microvolts),
        II or III or AVF when ecg.IsOnTorso => microvolts - Math.Min(RChangeMicrovolts, microvolts / 2),
        _ => microvolts,
    };

    /// <summary><see cref="LeadMeasurements.TallestMicrovolts"/>, as wrists and ankles would give it.</summary>
    public static double LimbR(this Evidence ecg, Lead lead) => ecg.LimbR(lead, ecg[lead].TallestMicrovolts);
}
