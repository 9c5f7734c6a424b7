using EdgeEcg.Analysis.Measuring;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Analysis.Rules;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis;

/// <summary>A window with what was seen and measured in it: all that rules and networks may look at.</summary>
internal sealed class Examination(EcgWindow window)
{
    public EcgWindow Window { get; } = window;

    public QualityReport Quality { get; } = QualityCheck.Judge(window);

    /// <summary>The usable channels whose lead is known.</summary>
    public ChannelSet Leads => (Quality.Usable & Window.Montage.Named) - Quality.Misplaced;

    public Measurements Measurements => field ??= Measurer.Measure(Window, Quality.Usable, Quality.Misplaced);

    public RuleReport Rules => field ??= RuleCatalogue.Apply(this);
}
