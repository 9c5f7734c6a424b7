namespace EdgeEcg.Devices.Emulation;

/// <summary>
/// What drives a <see cref="SyntheticHeart"/>. The rate in brackets is the default, in beats a minute.
/// </summary>
public enum Rhythm
{
    /// <summary>Sinus rhythm at any rate, varying with the breath (70).</summary>
    Sinus,

    /// <summary>Sinus rhythm with premature atrial beats, which reset the sinus node (70).</summary>
    PrematureAtrial,

    /// <summary>Sinus rhythm with premature ventricular beats and their compensatory pauses (70).</summary>
    PrematureVentricular,

    /// <summary>Each second beat is a premature ventricular one (70).</summary>
    Bigeminy,

    /// <summary>Fibrillatory waves and an irregular response (110).</summary>
    AtrialFibrillation,

    /// <summary>A sawtooth near 300 a minute, conducted at a fixed ratio (150).</summary>
    AtrialFlutter,

    /// <summary>Regular narrow beats without P waves (180).</summary>
    SupraventricularTachycardia,

    /// <summary>Regular wide beats (170).</summary>
    VentricularTachycardia,

    /// <summary>Coarse waves that wander in size and direction (300 waves), and no beats.</summary>
    VentricularFibrillation,

    /// <summary>No activity. A short one is a pause, whose RR is longer by up to one ordinary interval.</summary>
    Asystole,

    /// <summary>Sinus rhythm with a PR of 280 ms (70).</summary>
    FirstDegreeBlock,

    /// <summary>PR grows until a P wave is blocked (70 P waves).</summary>
    MobitzI,

    /// <summary>A P wave is blocked without warning (70 P waves).</summary>
    MobitzII,

    /// <summary>P waves at 78, and an unrelated wide escape rhythm (35).</summary>
    ThirdDegreeBlock,

    /// <summary>A spike before each wide beat, from the right ventricle's apex (70).</summary>
    Paced,

    /// <summary>Spikes that no beat follows (70 spikes).</summary>
    PacedWithoutCapture,
}

/// <summary>How a beat from the atria spreads through the ventricles.</summary>
public enum Conduction
{
    Normal,
    LeftBundleBranchBlock,
    RightBundleBranchBlock,
    PreExcitation,
}

/// <summary>The wall that an ST shift faces.</summary>
public enum Wall
{
    /// <summary>Measured in V2.</summary>
    Anterior,

    /// <summary>Measured in II.</summary>
    Inferior,

    /// <summary>Measured in V5.</summary>
    Lateral,
}

/// <summary>One stretch of a <see cref="SyntheticHeart"/>'s script. The duration may be infinite.</summary>
public sealed record HeartSegment(Rhythm Rhythm, double DurationS)
{
    /// <summary>The rate, or null for the rhythm's own.</summary>
    public double? Bpm { get; init; }

    /// <summary>How far the breath moves a sinus interval either way, as a share of it.</summary>
    public double RespiratoryVariation { get; init; } = 0.025;

    /// <summary>One beat in so many is premature, or one P wave in so many is blocked. Null: 6 and 4.</summary>
    public int? Every { get; init; }

    public Conduction Conduction { get; init; }

    /// <summary>Whether the P waves go on in asystole, which is then a ventricular standstill.</summary>
    public bool KeepsPWaves { get; init; }

    /// <summary>Null: 156 ms, but 280 ms in first-degree block and 96 ms in pre-excitation.</summary>
    public double? PrMs { get; init; }

    /// <summary>QT at 60 a minute, which follows the rate after Fridericia. A wide QRS adds to it.</summary>
    public double QtcMs { get; init; } = 405;

    /// <summary>The frontal QRS axis of conducted beats, or null for their own (about 50° when normal).</summary>
    public double? AxisDeg { get; init; }

    /// <summary>ST elevation, or depression when negative, in the lead that faces <see cref="StWall"/>.</summary>
    public double StShiftUv { get; init; }

    public Wall StWall { get; init; }

    /// <summary>Scales the heart's signal, but not the noise.</summary>
    public double Gain { get; init; } = 1;

    public Noise Noise { get; init; } = Noise.Quiet;
}

/// <summary>What disturbs the signal. Mains and drift are peak values, muscle and motion RMS.</summary>
public sealed record Noise
{
    public static Noise None { get; } = new();

    /// <summary>A person lying still.</summary>
    public static Noise Quiet { get; } = new() { MuscleUv = 4, DriftUv = 20 };

    public double MainsUv { get; init; }

    public double MainsHz { get; init; } = 50;

    /// <summary>Baseline wander, below 0.3 Hz.</summary>
    public double DriftUv { get; init; }

    /// <summary>Broad noise above 20 Hz.</summary>
    public double MuscleUv { get; init; }

    /// <summary>Electrode motion, from about 1 to 8 Hz, where it passes for beats.</summary>
    public double MotionUv { get; init; }
}
