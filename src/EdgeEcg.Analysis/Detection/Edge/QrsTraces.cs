using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Signals;
using EdgeEcg.Signals.Filters;

namespace EdgeEcg.Analysis.Detection.Edge;

/// <summary>
/// The stream as the detector sees it, in steps of four frames. Every filter is short and symmetric and its delay is
/// taken off, so step n of each trace lies at frame 4 n, and an artefact is forgotten as soon as it has passed.
/// </summary>
internal sealed class QrsTraces
{
    public const int FramesPerStep = 4;
    public const int StepsPerSecond = SampleClock.RateHz / FramesPerStep;

    /// <summary>How many steps <see cref="Envelope"/> is behind <see cref="Newest"/>.</summary>
    public const int EnvelopeLag = DriftReach + EnvelopeReach;

    /// <summary>The most steps that one call adds. The traces hold them beside all that is looked back at.</summary>
    public const int MostSteps = 64;

    /// <summary>Four seconds.</summary>
    public const int HeldSteps = 512;

    private const int MainsReach = 3;
    private const int DriftReach = 8;
    private const int EnvelopeReach = 6;
    private const int PastStages = (2 * DriftReach) + 1;

    // Beyond the range of any amplifier; it keeps every square finite.
    private const float LimitMicrovolts = 1e7f;

    // [1, −2 cos ω, 1] at 50 Hz and at 60 Hz, times [−1, 6, −1], which wins back some of the band from 15 to 35 Hz.
    private const float Tap0 = 0.4172502f;
    private const float Tap1 = 0.2671340f;
    private const float Tap2 = 0.0415838f;
    private const float Tap3 = -0.0173430f;

    private readonly GapBridge _bridge = new(SampleClock.RateHz, LimitMicrovolts);

    // The last two frames of the step before, then the frames that are not yet part of a step.
    private readonly AlignedFrames _frames = new(2 + (MostSteps * FramesPerStep));
    private readonly AlignedFrames _stages = new((PastStages + MostSteps) * Stage.Vectors);
    private Vector256<float> _carried;
    private int _stagesHeld = PastStages;
    private long _lastGapFrame;

    /// <summary>The signal below 35 Hz, in µV.</summary>
    public Trace Wave { get; } = new(HeldSteps);

    /// <summary>The wave's slope without the drift below about 5 Hz, in µV a step.</summary>
    public Trace Slope { get; } = new(HeldSteps, QrsTemplate.LongestRow);

    /// <summary>The slope's root mean square over the length of a QRS complex.</summary>
    public Trace Envelope { get; } = new(HeldSteps);

    /// <summary>The sharpest bend among a step's frames, in µV. It tells a pacing spike from a narrow QRS.</summary>
    public Trace Sharpness { get; } = new(HeldSteps);

    /// <summary>The share of a step's frames that were not missing.</summary>
    public Trace Presence { get; } = new(HeldSteps);

    public long FrameCount { get; private set; }

    /// <summary>The last step of <see cref="Wave"/>.</summary>
    public long Newest { get; private set; } = -MainsReach - 1;

    /// <summary>Takes the first of some frames, and returns how many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Take(ReadOnlySpan<Frame> frames)
    {
        var held = (int)FrameCount & (FramesPerStep - 1);
        frames = frames[..Math.Min(frames.Length, (MostSteps * FramesPerStep) - held)];
        if (!_bridge.Process(frames, _frames.Frames[(2 + held)..]))
        {
            _lastGapFrame = FrameCount + frames.Length;
        }

        // Once the last gap has left it, the presence is 1 throughout and need not be written.
        if (FrameCount - _lastGapFrame <= (HeldSteps + 1) * FramesPerStep)
        {
            NotePresence(frames);
        }

        FrameCount += frames.Length;
        var steps = (held + frames.Length) / FramesPerStep;
        var stages = MemoryMarshal.Cast<Frame, Stage>(_stages.Frames);
        if (_stagesHeld + steps > stages.Length)
        {
            stages.Slice(_stagesHeld - PastStages, PastStages).CopyTo(stages);
            _stagesHeld = PastStages;
        }

        Decimate(stages.Slice(_stagesHeld, steps));
        Filter(stages.Slice(_stagesHeld - PastStages, PastStages + steps));
        (_stagesHeld, Newest) = (_stagesHeld + steps, Newest + steps);
        _frames.Frames.Slice(steps * FramesPerStep, 2 + ((int)FrameCount & (FramesPerStep - 1))).CopyTo(_frames.Frames);
        return frames.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void NotePresence(ReadOnlySpan<Frame> frames)
    {
        var at = FrameCount;
        foreach (var frame in frames)
        {
            ref var presence = ref Presence[at / FramesPerStep];
            var there = Vector256.Equals(frame.Microvolts - frame.Microvolts, Vector256<float>.Zero);
            presence = (at++ % FramesPerStep == 0 ? Vector256<float>.One : presence)
                - Vector256.AndNot(Vector256.Create(1f / FramesPerStep), there);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Decimate(Span<Stage> stages)
    {
        var frames = _frames.Vectors;
        var steps = MemoryMarshal.Cast<Vector256<float>, InlineArray4<Vector256<float>>>(frames[2..])[..stages.Length];
        var sharpness = Sharpness.Ring[..HeldSteps];
        var (step, carried) = ((int)Newest + 1 + MainsReach, _carried);
        var (last, lastRise) = (frames[1], frames[1] - frames[0]);
        for (var i = 0; i < steps.Length; i++)
        {
            ref var four = ref steps[i];
            var (a, b, c, d) = (four[0], four[1], four[2], four[3]);

            // A triangle of seven frames around the first of these four.
            var rising = d.TimesPlus(3, c + c + b);
            stages[i].Decimated = (a + b + (c + d)).TimesPlus(4, carried - rising) * (1f / 16);
            carried = rising;

            var (toA, toB, toC, toD) = (a - last, b - a, c - b, d - c);
            sharpness[step++ & (HeldSteps - 1)] = Vector256.MaxNative(
                Vector256.MaxNative(Vector256.Abs(toA - lastRise), Vector256.Abs(toB - toA)),
                Vector256.MaxNative(Vector256.Abs(toC - toB), Vector256.Abs(toD - toC)));
            (last, lastRise) = (d, toD);
        }

        _carried = carried;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Filter(Span<Stage> stages)
    {
        const int Now = PastStages;
        var waves = Wave.Ring[..HeldSteps];
        var slopes = Slope.Ring[..HeldSteps];
        var envelope = Envelope.Ring[..HeldSteps];
        var step = (int)Newest + 1;
        for (var i = 0; i < stages.Length - PastStages; i++, step++)
        {
            var past = stages.Slice(i, PastStages + 1);
            var wave = past[Now - 3].Decimated * Tap0;
            wave = (past[Now - 2].Decimated + past[Now - 4].Decimated).TimesPlus(Tap1, wave);
            wave = (past[Now - 1].Decimated + past[Now - 5].Decimated).TimesPlus(Tap2, wave);
            wave = (past[Now].Decimated + past[Now - 6].Decimated).TimesPlus(Tap3, wave);
            waves[step & (HeldSteps - 1)] = past[Now].Wave = wave;

            // Less the drift, which is the mean slope of the steps around.
            var slope = (past[0].Wave - wave)
                .TimesPlus(1f / PastStages, past[Now - DriftReach].Wave - past[Now - DriftReach - 1].Wave);
            slopes[(step - DriftReach) & (HeldSteps - 1)] = slope;

            // A bell of 13 steps, summed afresh each time: a running sum would keep the rounding of a large spike.
            var power = past[Now].Power = slope * slope;
            var box = past[Now].Box = past[Now - 3].Power + past[Now - 2].Power + past[Now - 1].Power + power;
            var sum = past[Now - 9].Box + past[Now - 6].Box + past[Now - 5].Box
                + (past[Now - 4].Box + past[Now - 3].Box) + box;
            envelope[(step - EnvelopeLag) & (HeldSteps - 1)] = Vector256.Sqrt(sum * (1f / 24));
        }
    }

    /// <summary>What the filters keep of a step.</summary>
    private struct Stage
    {
        public const int Vectors = 4;

        public Vector256<float> Decimated;
        public Vector256<float> Wave;
        public Vector256<float> Power;
        public Vector256<float> Box;
    }
}
