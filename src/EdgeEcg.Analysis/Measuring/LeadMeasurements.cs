using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Measuring;

/// <summary>
/// One lead of the average beat, against its PR segment. Q, R, S and R′ are magnitudes, and 0 when the wave is
/// absent. P, ST and T are signed.
/// </summary>
public sealed record LeadMeasurements
{
    internal LeadMeasurements(Lead lead, WaveEdges edges) => (Lead, Edges) = (lead, edges);

    public Lead Lead { get; init; }

    /// <summary>This lead's own edges, which lie within the global ones.</summary>
    internal WaveEdges Edges { get; init; }

    /// <summary>0 or more, against the line from the P wave's onset to its end. Null without a P wave.</summary>
    public double? PPositiveMicrovolts { get; init; }

    /// <summary>0 or less. Null without a P wave.</summary>
    public double? PNegativeMicrovolts { get; init; }

    /// <summary>The negative wave before any R. In a QS complex it is the only wave.</summary>
    public double QMicrovolts { get; init; }

    public double RMicrovolts { get; init; }

    /// <summary>The negative wave after the first R.</summary>
    public double SMicrovolts { get; init; }

    /// <summary>The tallest positive wave after S.</summary>
    public double RPrimeMicrovolts { get; init; }

    /// <summary>The deepest negative wave after R′.</summary>
    public double SPrimeMicrovolts { get; init; }

    public double QMs { get; init; }

    public double RMs { get; init; }

    public double SMs { get; init; }

    public double RPrimeMs { get; init; }

    /// <summary>From the global QRS onset to the last peak of a notched R, or to R′. Null in a QS complex.</summary>
    public double? RPeakTimeMs { get; init; }

    /// <summary>Signed, over the global QRS.</summary>
    public double QrsAreaMicrovoltMs { get; init; }

    public double QrsPeakToPeakMicrovolts { get; init; }

    /// <summary>
    /// How long the QRS's first stroke takes, from the global onset, to reach half of the QRS's steepest slope or to
    /// turn. A delta wave makes it long.
    /// </summary>
    public double SlurMs { get; init; }

    /// <summary>The signed level reached after <see cref="SlurMs"/>: the height of a delta wave.</summary>
    public double SlurMicrovolts { get; init; }

    /// <summary>At the global J point.</summary>
    public double StJMicrovolts { get; init; }

    /// <summary>Null when the next beat comes sooner.</summary>
    public double? St60Microvolts { get; init; }

    public double? St80Microvolts { get; init; }

    /// <summary>0 or more. Null when the T wave has no end to be found.</summary>
    public double? TPositiveMicrovolts { get; init; }

    /// <summary>0 or less. A depressed ST segment that only rises into the T wave does not count.</summary>
    public double? TNegativeMicrovolts { get; init; }

    public bool IsQs => RMicrovolts == 0 && QMicrovolts > 0;

    /// <summary>The larger of R and R′.</summary>
    public double TallestMicrovolts => Math.Max(RMicrovolts, RPrimeMicrovolts);

    /// <summary>The largest of Q, S and S′, so that a QS complex counts in voltage criteria.</summary>
    public double DeepestMicrovolts => Math.Max(QMicrovolts, Math.Max(SMicrovolts, SPrimeMicrovolts));

    /// <summary>The larger of the P wave's two parts, with its sign.</summary>
    public double? PMicrovolts =>
        PPositiveMicrovolts >= -PNegativeMicrovolts ? PPositiveMicrovolts : PNegativeMicrovolts;

    /// <summary>The larger of the T wave's two parts, with its sign.</summary>
    public double? TMicrovolts =>
        TPositiveMicrovolts >= -TNegativeMicrovolts ? TPositiveMicrovolts : TNegativeMicrovolts;
}
