using EdgeEcg.Inference.Inputs;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

namespace EdgeEcg.Inference;

/// <summary>
/// A session's input and output tensors, bound once for inputs of one shape. One caller at a time may use them.
/// </summary>
internal sealed class BoundBuffers : IDisposable
{
    private readonly InferenceSession _session;
    private readonly OrtIoBinding _binding;
    private readonly int[][] _shapes;
    private readonly List<OrtValue> _inputs = [];

    // The first run makes them, and later ones write over them.
    private IDisposableReadOnlyCollection<OrtValue>? _outputs;

    public BoundBuffers(InferenceSession session, IReadOnlyList<InputTensor> inputs)
    {
        (_session, _binding, _shapes) = (session, session.CreateIoBinding(), [.. inputs.Select(input => input.Shape)]);
        foreach (var (name, shape) in session.InputNames.Zip(_shapes))
        {
            _inputs.Add(OrtValue.CreateAllocatedTensorValue(
                OrtAllocator.DefaultInstance, TensorElementType.Float, [1, .. shape.Select(size => (long)size)]));
            _binding.BindInput(name, _inputs[^1]);
        }

        foreach (var name in session.OutputNames)
        {
            _binding.BindOutputToDevice(name, OrtMemoryInfo.DefaultInstance);
        }
    }

    public bool Fit(IReadOnlyList<InputTensor> inputs)
    {
        var same = 0;
        while (same < _shapes.Length && inputs[same].Shape.AsSpan().SequenceEqual(_shapes[same]))
        {
            same++;
        }

        return same == _shapes.Length;
    }

    /// <summary>Returns copies of the outputs, by name.</summary>
    public Dictionary<string, float[]> Run(RunOptions options, IReadOnlyList<InputTensor> inputs)
    {
        for (var i = 0; i < _inputs.Count; i++)
        {
            inputs[i].Values.CopyTo(_inputs[i].GetTensorMutableDataAsSpan<float>());
        }

        _session.RunWithBinding(options, _binding);
        _outputs ??= _binding.GetOutputValues();
        var copies = new Dictionary<string, float[]>(_outputs.Count);
        for (var i = 0; i < _outputs.Count; i++)
        {
            copies[_session.OutputNames[i]] = _outputs[i].GetTensorDataAsSpan<float>().ToArray();
        }

        return copies;
    }

    public void Dispose()
    {
        _outputs?.Dispose();
        _binding.Dispose();
        _inputs.ForEach(input => input.Dispose());
    }
}
