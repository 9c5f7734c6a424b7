using System.Buffers;

namespace EdgeEcg.Monitor.Storing.Ring;

/// <summary>
/// Predicts a channel's next step from its own last steps, and from those of the two channels before it, which see the
/// same heart and the same mains. It learns by normalised least mean squares from what the reader has too, so no
/// weight is stored. The arithmetic is scalar, so that every machine rounds alike. Its constants are the format's.
/// </summary>
internal sealed class StepPredictor(int frames) : IDisposable
{
    private const int OwnTaps = 4;
    private const int NeighbourTaps = 3;
    private const int Taps = OwnTaps + (2 * NeighbourTaps);
    private const double LearningRate = 0.05;
    private const double QuietEnergy = 200;
    private const double ErrorMemory = 8;

    // Steeper than any QRS: an electrode's offset, which would only mislead the weights.
    private const int SteepestStep = 2000;

    private readonly double[] _weights = new double[Taps];
    private readonly double[] _inputs = new double[Taps];

    // The steps of this channel and of the two before it, each after a lead-in of zeros.
    private readonly int[][] _steps = [Rent(frames), Rent(frames), Rent(frames)];
    private double _predicted;

    /// <summary>The mean size of the last few errors, in µV.</summary>
    public double TypicalError { get; private set; }

    public void NextChannel()
    {
        (_steps[0], _steps[1], _steps[2]) = (_steps[2], _steps[0], _steps[1]);
        Array.Clear(_steps[0]);
        Array.Clear(_weights);
        TypicalError = 0;
    }

    public int Predict(int at)
    {
        var (own, near, far) = (_steps[0], _steps[1], _steps[2]);
        for (var i = 0; i < OwnTaps; i++)
        {
            _inputs[i] = own[at + i];
        }

        for (var i = 0; i < NeighbourTaps; i++)
        {
            _inputs[OwnTaps + i] = near[at + OwnTaps - i];
            _inputs[OwnTaps + NeighbourTaps + i] = far[at + OwnTaps - i];
        }

        var sum = 0.0;
        for (var i = 0; i < Taps; i++)
        {
            sum += _weights[i] * _inputs[i];
        }

        _predicted = Math.Clamp(sum, -SteepestStep, SteepestStep);
        return (int)Math.Round(_predicted);
    }

    /// <summary>Takes the step that came, after <see cref="Predict"/> for the same frame.</summary>
    public void Learn(int at, int step)
    {
        var error = (_steps[0][at + OwnTaps] = Math.Clamp(step, -SteepestStep, SteepestStep)) - _predicted;
        TypicalError += (Math.Abs(error) - TypicalError) / ErrorMemory;
        var energy = QuietEnergy;
        foreach (var input in _inputs)
        {
            energy += input * input;
        }

        var gain = LearningRate * error / energy;
        for (var i = 0; i < Taps; i++)
        {
            _weights[i] += gain * _inputs[i];
        }
    }

    public void Dispose() => Array.ForEach(_steps, steps => ArrayPool<int>.Shared.Return(steps));

    private static int[] Rent(int frames)
    {
        var steps = ArrayPool<int>.Shared.Rent(frames + OwnTaps);
        Array.Clear(steps);
        return steps;
    }
}
