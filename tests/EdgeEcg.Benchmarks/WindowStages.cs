using BenchmarkDotNet.Attributes;
using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Classifying;
using EdgeEcg.Analysis.Measuring;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Analysis.Rules;
using EdgeEcg.Inference;

namespace EdgeEcg.Benchmarks;

/// <summary>The stages that judge one window.</summary>
public class WindowStages : IDisposable
{
    private readonly EcgWindow _window = Ecg.Window;
    private readonly Examination _examined = new(Ecg.Window);
    private readonly IEcgClassifier _model =
        ModelPacks.TryOpen(ModelPacks.Default, fault => throw new InvalidOperationException(fault))!;

    private readonly Assessor _assessor;

    public WindowStages() => _assessor = new(new() { Classifier = _model });

    [Benchmark]
    public object Quality() => QualityCheck.Judge(_window);

    [Benchmark]
    public object Measuring() => Measurer.Measure(_window, _examined.Quality.Usable);

    [Benchmark]
    public object Rules() => RuleCatalogue.Apply(_examined);

    [Benchmark]
    public object InputsAndNetwork() => _model.Classify(_examined);

    [Benchmark]
    public object WholeAssessment() => _assessor.Assess(_window);

    public void Dispose()
    {
        ((IDisposable)_model).Dispose();
        GC.SuppressFinalize(this);
    }
}
