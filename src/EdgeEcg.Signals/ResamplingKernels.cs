using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EdgeEcg.Signals.Filters;

namespace EdgeEcg.Signals;

/// <summary>The weights of a <see cref="Resampler"/>, which are designed as they come to be needed.</summary>
internal sealed class ResamplingKernels
{
    /// <summary>So many outputs in a row share a kernel, each in one lane of its vectors.</summary>
    public const int Run = 8;

    // Ten zero crossings a side keep the band flat to 0.38 of the lower rate.
    private const int ZeroCrossings = 10;

    // Exact for 100, 200, 250, 360 and 1000 Hz to or from 500; other rates are off by under 1/1000 of the longer step.
    private const int MostPhases = 900;

    // A position is a whole number of parts of an input, so it is the same however a stream is cut into blocks. It
    // wraps around after more inputs than a kernel and a block span.
    private const int FractionBits = 48;
    private const long OneInput = 1L << FractionBits;
    private const int MostInputsPerOutput = 1000;

    // Keeps a position that should be whole from being rounded down.
    private const double Slack = 1e-6;

    // A folder's recordings mostly share a rate. Keeping every rate that was seen would need no end of memory.
    private static ResamplingKernels? _latest;

    private readonly double _inputsPerOutput;
    private readonly Kernel?[] _byPhase;

    private ResamplingKernels(double inputsPerOutput)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(inputsPerOutput, MostInputsPerOutput);
        _inputsPerOutput = inputsPerOutput;
        _byPhase = new Kernel[Math.Max(1, MostPhases / (int)Math.Max(1, inputsPerOutput))];
        RunLength = (long)Math.Round(Run * inputsPerOutput * OneInput);
        Reach = (int)Math.Ceiling(ZeroCrossings * Math.Max(1, inputsPerOutput));
        var spanned = (2 * Reach) + (int)Math.Ceiling((Run - 1) * inputsPerOutput);
        Width = (spanned + FirFilter.TapsAtOnce - 1) / FirFilter.TapsAtOnce * FirFilter.TapsAtOnce;
    }

    /// <summary>How many inputs count on each side of an output.</summary>
    public int Reach { get; }

    /// <summary>How many inputs a kernel weighs.</summary>
    public int Width { get; }

    /// <summary>From one run's position to the next one's.</summary>
    public long RunLength { get; }

    public static ResamplingKernels For(double inputsPerOutput) =>
        _latest is { } latest && latest._inputsPerOutput == inputsPerOutput ? latest : _latest = new(inputsPerOutput);

    /// <summary>Where the inputs of the run that begins at an output begin, counted from a nearby input.</summary>
    public long Position(long output, long input) =>
        unchecked((output / Run * RunLength) - ((input + Reach - 1) * OneInput) + (OneInput / 2 / _byPhase.Length));

    public static int InputAt(long position) => (int)(position >> FractionBits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Frame> At(long position)
    {
        var phase = InputAt((position & (OneInput - 1)) * _byPhase.Length);
        return (_byPhase[phase] ?? Design(phase)).Weights.Frames;
    }

    public long Nearest(long output) => (long)((output * _inputsPerOutput) + 0.5 + Slack);

    /// <summary>How many outputs lie before the end of so many inputs.</summary>
    public long OutputsOf(long inputs) =>
        Math.Max(0, (long)Math.Ceiling((inputs - (0.5 / _byPhase.Length)) / _inputsPerOutput));

    private Kernel Design(int phase)
    {
        var kernel = new Kernel(Width);
        var weights = MemoryMarshal.Cast<Frame, float>(kernel.Weights.Frames);
        for (var lane = 0; lane < Run; lane++)
        {
            var position = ((double)phase / _byPhase.Length) + (lane * _inputsPerOutput);
            var before = (int)(position + Slack);
            var taps = FilterDesign.WindowedSinc(
                2 * Reach, Reach - 1 + position - before, 0.5 / Math.Max(1, _inputsPerOutput), Reach);
            for (var tap = 0; tap < taps.Length; tap++)
            {
                weights[((before + tap) * Run) + lane] = taps[tap];
            }
        }

        Volatile.Write(ref _byPhase[phase], kernel);
        return kernel;
    }

    private sealed class Kernel(int width)
    {
        public readonly AlignedFrames Weights = new(width, pinned: true);
    }
}
