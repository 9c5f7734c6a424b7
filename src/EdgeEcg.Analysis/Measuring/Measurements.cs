using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Measuring;

/// <summary>What was measured in one window. What could not be measured is null.</summary>
public sealed record Measurements
{
    public static Measurements None { get; } = new();

    public double? HeartRateBpm { get; init; }

    public double? PDurationMs { get; init; }

    /// <summary>Null unless a P wave keeps its distance before the QRS, so null in AF and in complete block.</summary>
    public double? PrMs { get; init; }

    public double? QrsMs { get; init; }

    public double? QtMs { get; init; }

    /// <summary>To where the tangent to T's last limb meets the baseline. Null without a named lead.</summary>
    public double? TangentQtMs { get; init; }

    /// <summary>QT corrected after Fridericia.</summary>
    public double? QtcMs { get; init; }

    public double? QtcBazettMs { get; init; }

    public double? PAxisDegrees { get; init; }

    /// <summary>From −180 to 180, as all axes. Null without I and II, or when no direction prevails.</summary>
    public double? QrsAxisDegrees { get; init; }

    public double? TAxisDegrees { get; init; }

    /// <summary>The beat that was measured. Null when the window's beats are not alike.</summary>
    internal AverageBeat? AverageBeat { get; init; }

    /// <summary>The earliest onsets and latest ends over all usable channels.</summary>
    internal WaveEdges? Edges { get; init; }

    /// <summary>Those of the twelve leads that could be had, in their printed order.</summary>
    public IReadOnlyList<LeadMeasurements> Leads { get; init; } = [];

    /// <summary>Null unless all eight independent leads are usable.</summary>
    internal Vectorcardiogram? Vectorcardiogram { get; init; }

    internal AtrialActivity Atrial { get; init; } = AtrialActivity.Unknown;

    public LeadMeasurements? this[Lead lead] => Leads.FirstOrDefault(measured => measured.Lead == lead);
}
