using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Monitor.Storing.Ring;

/// <summary>
/// Predicts each channel's next step from its own last steps, and from those of the two channels before it, which see
/// the same heart and the same mains. It learns by normalised least mean squares from what the reader has too, so no
/// weight is stored. Its constants are the format's, and so is the order of its operations: none may be fused or
/// estimated, so that every machine rounds alike.
/// </summary>
internal sealed class StepPredictor
{
    private const int OwnTaps = 4;
    private const int NeighbourTaps = 3;
    private const int NearAt = OwnTaps;
    private const int FarAt = NearAt + NeighbourTaps;
    private const int Taps = FarAt + NeighbourTaps;
    private const float LearningRate = 0.05f;
    private const float QuietEnergy = 200;

    // Steeper than any QRS: an electrode's offset, which would only mislead the weights.
    private const float SteepestStep = 2000;

    // Own, near and far steps, each the newest first.
    private InlineArray10<Eight> _inputs;
    private InlineArray10<Eight> _weights;
    private Eight _predicted;

    // Eight times the mean size of the last few errors, in µV.
    private Vector256<int> _errors;

    /// <summary>How many low bits of a channel's next error are likely to be noise.</summary>
    public int NoisyBits(int channel) => BitOperations.Log2(((uint)_errors[channel] / 4) | 1);

    /// <param name="steps">This frame's. A channel's prediction rests only on the channels before it.</param>
    public Vector256<int> Predict(Vector256<int> steps)
    {
        Take(steps);
        var sum = Eight.Zero;
        for (var i = 0; i < Taps; i++)
        {
            sum += _weights[i] * _inputs[i];
        }

        _predicted = Limited(sum);
        return Vector256.ConvertToInt32Native(Vector256.Round(_predicted));
    }

    /// <summary>Takes the steps that came, after <see cref="Predict"/> for the last channel that is present.</summary>
    /// <param name="present">All bits are set for the channels that have a sample. The others' steps are 0.</param>
    public void Learn(Vector256<int> steps, Vector256<int> present)
    {
        var limited = Take(steps);
        var error = (limited - _predicted) & present.AsSingle();
        _errors += Vector256.ConvertToInt32Native(Vector256.Round(Vector256.Abs(error)))
            - ((_errors + Vector256.Create(4)) >> 3);
        var energy = Vector256.Create(QuietEnergy);
        foreach (var input in _inputs)
        {
            energy += input * input;
        }

        var gain = error * LearningRate / energy;
        for (var i = Taps - 1; i >= 0; i--)
        {
            _weights[i] += gain * _inputs[i];
            _inputs[i] = i > 0 ? _inputs[i - 1] : limited;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Eight Limited(Eight steps) =>
        Vector256.ClampNative(steps, Vector256.Create(-SteepestStep), Vector256.Create(SteepestStep));

    // In halves, which NEON can shuffle too. An index out of range gives 0.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Eight OneChannelUp(Eight values) => Vector256.Create(
        Vector128.Shuffle(values.GetLower(), Vector128.Create(-1, 0, 1, 2)),
        Vector128.Shuffle(values.GetUpper(), Vector128.Create(-1, 0, 1, 2)).WithElement(0, values[3]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Eight Take(Vector256<int> steps)
    {
        var limited = Limited(Vector256.ConvertToSingle(steps));
        _inputs[NearAt] = OneChannelUp(limited);
        _inputs[FarAt] = OneChannelUp(_inputs[NearAt]);
        return limited;
    }
}
