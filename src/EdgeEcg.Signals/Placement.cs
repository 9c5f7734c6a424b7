namespace EdgeEcg.Signals;

/// <summary>Where the limb electrodes sit.</summary>
public enum Placement
{
    /// <summary>On the wrists and ankles, as for a standard resting ECG.</summary>
    Limbs,

    /// <summary>On the torso, after Mason and Likar. It turns the axis to the right.</summary>
    Torso,
}
