using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Signals;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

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
        var groups = MemoryMarshal.Cast<float, Lanes>(outputs);
        var rows = inputs.Length + 1;
        for (var first = 0; first < groups.Length; first += 2)
        {
            // Two groups share the load of each input. An odd last one is its own partner.
            var second = Math.Min(first + 1, groups.Length - 1);
            ref var one = ref _weights.Vectors[first * rows];
            ref var other = ref _weights.Vectors[second * rows];
            ref var input = ref MemoryMarshal.GetReference(inputs);
            Lanes a = one, b = default, c = default, d = default, e = other, f = default, g = default, h = default;
            var left = inputs.Length;
            for (; left >= 4; left -= 4)
            {
                Weigh(ref input, ref one, ref other, 0, ref a, ref e);
                Weigh(ref input, ref one, ref other, 1, ref b, ref f);
                Weigh(ref input, ref one, ref other, 2, ref c, ref g);
                Weigh(ref input, ref one, ref other, 3, ref d, ref h);
                input = ref Unsafe.Add(ref input, 4);
                one = ref Unsafe.Add(ref one, 4);
                other = ref Unsafe.Add(ref other, 4);
            }

            for (var i = 0; i < left; i++)
            {
                Weigh(ref input, ref one, ref other, i, ref a, ref e);
            }

            groups[first] = Vector256.MaxNative(a + b + (c + d), PerLead.All(floor));
            groups[second] = Vector256.MaxNative(e + f + (g + h), PerLead.All(floor));
        }

        return outputs;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Weigh(
        ref float inputs, ref Lanes one, ref Lanes other, int i, ref Lanes ofOne, ref Lanes ofOther)
    {
        var input = PerLead.All(Unsafe.Add(ref inputs, i));
        ofOne = input.TimesPlus(Unsafe.Add(ref one, i + 1), ofOne);
        ofOther = input.TimesPlus(Unsafe.Add(ref other, i + 1), ofOther);
    }
}
