namespace EdgeEcg.Analysis.Measuring;

/// <summary>What the atria were seen to do.</summary>
internal enum AtrialPattern
{
    /// <summary>Too few beats, too fast or too noisy to tell.</summary>
    Unknown,

    /// <summary>A quiet baseline without P waves: a junctional or ventricular rhythm, or fine fibrillation.</summary>
    Silent,

    /// <summary>Separate P waves, conducted or not.</summary>
    PWaves,

    /// <summary>Unbroken, regular waves at 200 to 375 a minute.</summary>
    Flutter,

    /// <summary>No P waves, and a restless baseline. Noise can look the same: weigh it with the RR intervals.</summary>
    Fibrillation,
}

/// <summary>What precedes one QRS.</summary>
internal enum PWaveMatch
{
    /// <summary>
    /// Hidden by the window's edge, the beat before or noise; or there is no usual P to compare with.
    /// </summary>
    Unknown,

    Absent,

    /// <summary>A wave of another shape than the usual P.</summary>
    Different,

    Usual,
}

/// <summary>The P wave of one beat.</summary>
/// <param name="Sample">The beat's own <see cref="Beats.Beat.Sample"/>.</param>
/// <param name="PrMs">This beat's PR, to about 8 ms. Null unless its P is the usual one.</param>
internal readonly record struct BeatPWave(long Sample, PWaveMatch Match, double? PrMs);

/// <summary>
/// The evidence on the atria, from the average beat and from what is left when QRS and T are subtracted.
/// </summary>
internal sealed record AtrialActivity
{
    public static AtrialActivity Unknown { get; } = new();

    public AtrialPattern Pattern { get; init; }

    /// <summary>Whether the same P wave precedes most QRS complexes at the same distance.</summary>
    public bool HasConsistentP { get; init; }

    /// <summary>
    /// The median correlation of a beat's P wave with that of the others: near 1 in sinus rhythm, 0 in AF.
    /// </summary>
    public double? PConsistency { get; init; }

    /// <summary>In the order of <see cref="EcgWindow.Beats"/>; empty when there is no average beat.</summary>
    public IReadOnlyList<BeatPWave> Beats { get; init; } = [];

    /// <summary>The onset of each usual P wave that was seen, on the <see cref="SampleClock"/>.</summary>
    public IReadOnlyList<long> PWaves { get; init; } = [];

    /// <summary>Those of <see cref="PWaves"/> that came on time and that no QRS followed.</summary>
    public IReadOnlyList<long> BlockedPWaves { get; init; } = [];

    /// <summary>Whether regular P waves march through slower, regular QRS complexes with no PR in common.</summary>
    public bool IsDissociated { get; init; }

    /// <summary>The rate of the P, flutter or fibrillation waves, whichever <see cref="Pattern"/> names.</summary>
    public double? RateBpm { get; init; }

    /// <summary>The longest less the shortest interval between successive usual P waves.</summary>
    public double? PpRangeMs { get; init; }

    /// <summary>How well the baseline repeats itself at a flutter or fibrillation rate, up to 1.</summary>
    public double? WaveRegularity { get; init; }

    /// <summary>The size (RMS) of what does not repeat with each beat, in the lead where it is most regular.</summary>
    public double? WaveMicrovolts { get; init; }

    /// <summary>
    /// Bortolan's count: how often the slope of lead II changes sign between two QRS complexes, as the median over the
    /// window. Null without lead II.
    /// </summary>
    public double? SlopeSignChanges { get; init; }
}
