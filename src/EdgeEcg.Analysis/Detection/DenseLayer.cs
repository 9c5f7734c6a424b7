using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Signals;
using EdgeEcg.Signals.Filters;

namespace EdgeEcg.Analysis.Detection;

/// <summary>One layer of a perceptron. Its outputs come in groups of eight.</summary>
internal sealed class DenseLayer(int inputCount, int outputCount)
{
    private const int Group = Frame.Channels;

    // For each group: its biases, then its weights for each input.
    private readonly AlignedFrames _weights = new((inputCount + 1) * outputCount / Group, pinned: true);

    public int OutputCount => outputCount;

    /// <summary>Reads little-endian 32-bit weights: for each group, its biases and then each input's weights.</summary>
    public DenseLayer ReadByGroup(Stream stream)
    {
        stream.ReadExactly(MemoryMarshal.AsBytes(_weights.Frames));
        return this;
    }

    /// <summary>Reads the same in another order: all biases, and then each input's weights.</summary>
    public DenseLayer ReadByInput(Stream stream)
    {
        var (groups, read) = (outputCount / Group, new Frame[_weights.Length]);
        stream.ReadExactly(MemoryMarshal.AsBytes(read.AsSpan()));
        for (var i = 0; i < read.Length; i++)
        {
            _weights.Frames[(i % groups * (inputCount + 1)) + (i / groups)] = read[i];
        }

        return this;
    }

    /// <summary>Writes the outputs at the start of a span, and returns that part.</summary>
    /// <param name="floor">No output is less. 0 rectifies.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<float> Apply(ReadOnlySpan<float> inputs, Span<float> outputs, float floor = 0)
    {
        if (inputs.Length != inputCount)
        {
            throw new ArgumentException("The weights are for other features: retrain them.", nameof(inputs));
        }

        outputs = outputs[..outputCount];
        ReadOnlySpan<Frame> weights = _weights.Frames;
        foreach (ref var group in MemoryMarshal.Cast<float, Vector256<float>>(outputs))
        {
            var sums = weights[0].Microvolts + FirFilter.Dot(inputs, weights[1..]).Microvolts;
            group = Vector256.MaxNative(sums, Vector256.Create(floor));
            weights = weights[(inputs.Length + 1)..];
        }

        return outputs;
    }
}
