using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Classifying;
using EdgeEcg.Inference.Inputs;

namespace EdgeEcg.Inference;

/// <summary>A model pack that judges whole windows.</summary>
internal sealed class OnnxClassifier : IEcgClassifier, IDisposable
{
    private const string Abnormal = "abnormal";
    private const string ScoresOutput = "scores";

    private readonly Manifest _manifest;
    private readonly OnnxGraph _graph;

    public OnnxClassifier(Manifest manifest, byte[] graph)
    {
        if (manifest.Classes is not [Abnormal, ..] || manifest.OperatingPoints.Length == 0 || manifest.Sensitivity <= 0)
        {
            throw new InvalidDataException("it does not judge whole windows.");
        }

        if (manifest.Inputs.OfType<string>().FirstOrDefault(name => !ModelInput.Names.Contains(name)) is { } unknown)
        {
            throw new InvalidDataException($"it needs the input '{unknown}', which this version cannot make.");
        }

        (_manifest, _graph) = (manifest, new OnnxGraph(graph));
        if (!_graph.InputNames.Order().SequenceEqual(manifest.Inputs.Order())
            || !_graph.OutputNames.Contains(ScoresOutput)
            || _graph.OutputSize(ScoresOutput, 1) != manifest.Classes.OfType<string>().Distinct().Count())
        {
            _graph.Dispose();
            throw new InvalidDataException("its graph has other inputs or classes than its manifest.");
        }
    }

    public string Id => _manifest.Id;

    public RuleSet Rules => _manifest.Rules == Manifest.JinDong ? RuleSet.JinDong : RuleSet.Catalogue;

    public double? FindingThreshold(string code, bool ruleIsMet) =>
        _manifest.Thresholds.TryGetValue(code, out var threshold)
            ? threshold * (ruleIsMet ? _manifest.ShareWithRule : 1) : null;

    public double AbnormalThreshold(double? sensitivity) => _manifest.ThresholdAt(sensitivity ?? _manifest.Sensitivity);

    public Classification Classify(Examination examination)
    {
        var inputs = new InputTensor[_graph.InputNames.Count];
        for (var i = 0; i < inputs.Length; i++)
        {
            inputs[i] = ModelInput.Make(_graph.InputNames[i], examination, _manifest.RuleCodes ?? []);
        }

        var outputs = _graph.Run(inputs);
        var scores = new Dictionary<string, double>(_manifest.Classes.Length);
        for (var i = 0; i < _manifest.Classes.Length; i++)
        {
            scores.Add(_manifest.Classes[i], outputs[ScoresOutput][i]);
        }

        scores.Remove(Abnormal, out var pAbnormal);
        var maps = new ActivationMaps(_manifest.Classes, outputs, examination);
        return new Classification(pAbnormal, scores) { ActivationMap = maps.Of };
    }

    public void Dispose() => _graph.Dispose();
}
