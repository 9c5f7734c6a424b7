using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Detection.Edge;

/// <summary>How large each lead's beats and noise have been of late, as heights of its envelope.</summary>
internal sealed class LeadLevels
{
    /// <summary>About the envelope of an amplifier's own noise. Added to a height, it makes a safe divisor.</summary>
    public const float Quiet = 0.5f;

    // Noise below this, a thirteenth of the envelope of a 1 mV complex, does not make one lead worse than another.
    private const float HarmlessNoise = 10;

    // A lead whose beats stand this far above its noise counts half.
    private const float HalfQualityRatio = 5;

    // Steps of 2.5 % follow a tenfold change of the noise within a second.
    private const float NoiseStep = 1.025f;
    private const int BeatsRemembered = 8;

    // One for each step of the last block.
    private readonly AlignedFrames _backgrounds = new(QrsTraces.MostSteps);
    private readonly AlignedFrames _noises = new(QrsTraces.MostSteps);
    private int _now;
    private int _beats;

    /// <summary>The mean over the last second, beats included.</summary>
    public Vector256<float> Background => _backgrounds.Vectors[_now];

    /// <summary>A running median, which at usual rates lies between the beats.</summary>
    public Vector256<float> Noise => _noises.Vectors[_now];

    /// <summary>The running geometric mean of the beats. It does not sink in a pause, so a pause stays one.</summary>
    public Vector256<float> Beat { get; private set; }

    public Vector256<float> LastBeat { get; private set; }

    /// <summary>From 0 for a lead that shows only noise, or nothing, to 1 for a clean one.</summary>
    public Vector256<float> Quality
    {
        get
        {
            var (beat, noise) = (Beat * Beat, Noise * Noise * (HalfQualityRatio * HalfQualityRatio));
            return beat / (beat + noise);
        }
    }

    /// <summary>Weights for squared microvolts: equal for clean leads, and falling with a lead's noise.</summary>
    public Vector256<float> PowerWeights
    {
        get
        {
            var noise = Noise.Plus(HarmlessNoise);
            return Vector256<float>.One / (noise * noise);
        }
    }

    /// <summary>Takes first guesses from the opening steps of the stream.</summary>
    public void Start(Trace envelope, int steps)
    {
        _backgrounds.Vectors[_now] = envelope.Mean(0, steps).Plus(Quiet);
        _noises.Vectors[_now] = (Background * 0.4f).Plus(Quiet);
        Beat = LastBeat = envelope.Max(0, steps).Plus(Quiet);
    }

    /// <summary>Takes the envelope's next block, and gives how far each step stands out in all leads.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Follow(Trace envelope, long first, Span<float> salience)
    {
        var (background, noise) = (Background, Noise);
        var backgrounds = _backgrounds.Vectors[..salience.Length];
        var noises = _noises.Vectors[..salience.Length];
        var steps = envelope.Ring[..QrsTraces.HeldSteps];
        for (var i = 0; i < salience.Length; i++)
        {
            const float Pace = 1f / QrsTraces.StepsPerSecond;
            var step = steps[((int)first + i) & (QrsTraces.HeldSteps - 1)];
            var height = step.Plus(Quiet);
            backgrounds[i] = background = background.TimesPlus(1 - Pace, height * Pace);
            noises[i] = noise = Vector256.ClampNative(height, noise * (1 / NoiseStep), noise * NoiseStep);
            var relative = step / background;
            salience[i] = relative.Dot(relative);
        }
    }

    /// <summary>Makes the levels those of a step of the last block. The next block goes on from there.</summary>
    public void MoveTo(int stepInBlock) => _now = stepInBlock;

    public void Learn(in Candidate beat)
    {
        _beats = Math.Min(_beats + 1, BeatsRemembered - 1);
        var moved = Vector256.Sqrt(beat.Height / Beat);
        for (var share = 4; share <= _beats + 1; share *= 2)
        {
            moved = Vector256.Sqrt(moved);
        }

        var seen = Vector256.GreaterThan(beat.Presence, Vector256.Create(0.9f));
        Beat = Vector256.ConditionalSelect(seen, Beat * moved, Beat);
        LastBeat = Vector256.ConditionalSelect(seen, beat.Height, LastBeat);
    }
}
