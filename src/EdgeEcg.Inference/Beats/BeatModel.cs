using EdgeEcg.Analysis.Beats;
using EdgeEcg.Inference.Inputs;
using EdgeEcg.Signals;

namespace EdgeEcg.Inference.Beats;

/// <summary>A model pack that classifies single beats. Several streams and threads may share it.</summary>
internal sealed class BeatModel : IDisposable
{
    private const string ScoresOutput = "scores";

    private readonly BeatClass[] _classes;
    private readonly OnnxGraph _graph;

    internal BeatModel(Manifest manifest, byte[] graph)
    {
        if (manifest.Inputs is not [BeatCutter.Input])
        {
            throw new InvalidDataException("it does not classify beats.");
        }

        _classes = Array.ConvertAll(manifest.Classes, name =>
            name is [var symbol] && Beat.FromSymbol(0, symbol) is var beat && beat.Symbol == symbol
                ? beat.Class
                : throw new InvalidDataException($"it has the unknown beat class '{name}'."));
        _graph = new OnnxGraph(graph);
        if (_graph.InputNames is not [BeatCutter.Input]
            || !_graph.OutputNames.Contains(ScoresOutput)
            || _graph.OutputSize(ScoresOutput, 1) != _classes.Length)
        {
            _graph.Dispose();
            throw new InvalidDataException("its graph has other inputs or classes than its manifest.");
        }
    }

    /// <summary>A classifier for one stream.</summary>
    public IBeatClassifier For(Montage montage) => new BeatCutter(montage, beat =>
    {
        var scores = Scores(beat);
        return _classes[Array.IndexOf(scores, scores.Max())];
    });

    public void Dispose() => _graph.Dispose();

    /// <summary>The probability of each of the manifest's classes.</summary>
    internal float[] Scores(float[] beat) => _graph.Run([new InputTensor(beat, [1, BeatCutter.Length])])[ScoresOutput];
}
