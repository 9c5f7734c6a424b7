using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EdgeEcg.Signals.Filters;

/// <summary>
/// Subtracts hum at both 50 and 60 Hz, so that no setting can be wrong. To steady hum it is a notch. But a plain notch
/// rings after each QRS, by 100 µV across the ST segment; this one limits what a brief wave can teach it.
/// </summary>
internal sealed class MainsCanceller(double rateHz)
{
    // Between the −3 dB points: enough for a grid or a chip clock that is a little off.
    private const double WidthHz = 1.5;

    // The residue counts up to this many times its usual size, which follows lasting changes in about UsualS.
    private const float CountedUpTo = 1.5f;
    private const float GrowsUpTo = 3;
    private const double UsualS = 0.5;
    private const float FirstUsualMicrovolts = 20;
    private const float LeastUsualMicrovolts = 0.1f;

    private State _state = new(rateHz);

    public Frame Process(Frame frame)
    {
        Process(new Span<Frame>(ref frame));
        return frame;
    }

    /// <summary>Cleans a block in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Process(Span<Frame> frames)
    {
        // A local copy can stay in registers.
        var state = _state;
        foreach (ref var frame in frames)
        {
            frame = new Frame(state.Clean(frame.Microvolts));
        }

        _state = state;
    }

    private struct State(double rateHz)
    {
        private readonly float _usualPace = (float)(1 / (UsualS * rateHz));
        private Tone _fifty = new(50, rateHz);
        private Tone _sixty = new(60, rateHz);
        private Vector256<float> _usual = Vector256.Create(FirstUsualMicrovolts);
        private Vector256<float> _last;
        private Vector256<float> _lastSlope;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<float> Clean(Vector256<float> microvolts)
        {
            var clean = microvolts - _fifty.Real - _sixty.Real;

            // The second difference leaves the hum that is still there, and little of the P and T waves.
            var residue = clean - (_last + _lastSlope);
            _lastSlope = clean - _last;
            _last = clean;
            var limit = _usual * CountedUpTo;
            var counted = Vector256.ClampNative(residue, -limit, limit);
            var least = Vector256.Create(LeastUsualMicrovolts);
            _usual += (Vector256.ClampNative(Vector256.Abs(residue), least, _usual * GrowsUpTo) - _usual) * _usualPace;
            _fifty.Advance(counted);
            _sixty.Advance(counted);
            return clean;
        }
    }

    /// <summary>Each channel's hum at one frequency, as a phasor whose real part is the next sample.</summary>
    private struct Tone
    {
        // Keeps a phasor that has nothing to follow out of the slow subnormal numbers.
        private const float Floor = 1e-12f;

        private readonly float _cosine;
        private readonly float _sine;

        // What a residue adds to the phasor, already turned on by one sample.
        private readonly float _realGain;
        private readonly float _imaginaryGain;
        private Vector256<float> _imaginary;

        public Tone(double frequencyHz, double rateHz)
        {
            var turn = Complex.FromPolarCoordinates(1, Math.Tau * frequencyHz / rateHz);
            var difference = 1 - Complex.Conjugate(turn);
            var gain = turn * (Math.Tau * WidthHz / rateHz) / (difference * difference);
            (_cosine, _sine) = ((float)turn.Real, (float)turn.Imaginary);
            (_realGain, _imaginaryGain) = ((float)gain.Real, (float)gain.Imaginary);
        }

        public Vector256<float> Real { get; private set; }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Advance(Vector256<float> residue)
        {
            var real = (Real * _cosine) - (_imaginary * _sine) + Vector256.Create(Floor);
            var imaginary = (Real * _sine) + (_imaginary * _cosine);
            Real = Vector256.MultiplyAddEstimate(residue, Vector256.Create(_realGain), real);
            _imaginary = Vector256.MultiplyAddEstimate(residue, Vector256.Create(_imaginaryGain), imaginary);
        }
    }
}
