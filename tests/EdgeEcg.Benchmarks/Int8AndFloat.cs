using BenchmarkDotNet.Attributes;
using EdgeEcg.Analysis;
using EdgeEcg.Inference;
using EdgeEcg.Inference.Inputs;

namespace EdgeEcg.Benchmarks;

/// <summary>The default model as it ships, and the same graph with its weights unpacked to float at loading.</summary>
public class Int8AndFloat : IDisposable
{
    private readonly OnnxGraph _int8;
    private readonly OnnxGraph _float;
    private readonly InputTensor[] _inputs;

    public Int8AndFloat()
    {
        var folder = Path.Combine(AppContext.BaseDirectory, "models", ModelPacks.Default);
        var (manifest, examination) = (Manifest.Read(folder), new Examination(Ecg.Window));
        _int8 = new OnnxGraph(manifest.ReadGraph(folder));
        _float = new OnnxGraph(
            manifest.ReadGraph(folder), options => options.AddSessionConfigEntry("session.disable_quant_qdq", "1"));
        _inputs = [.. _int8.InputNames.Select(name => ModelInput.Make(name, examination, manifest.RuleCodes!))];
    }

    [Benchmark(Baseline = true)]
    public object InInt8() => _int8.Run(_inputs);

    [Benchmark]
    public object InFloat() => _float.Run(_inputs);

    public void Dispose()
    {
        _int8.Dispose();
        _float.Dispose();
        GC.SuppressFinalize(this);
    }
}
