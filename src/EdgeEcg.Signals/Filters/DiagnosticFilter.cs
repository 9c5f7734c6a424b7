using System.Runtime.CompilerServices;

namespace EdgeEcg.Signals.Filters;

/// <summary>
/// The signal that is measured, classified and drawn: gaps bridged, and mains, muscle noise and drift taken out.
/// Frame n of <see cref="Output"/> belongs to input n, and appears <see cref="DelayFrames"/> inputs later.
/// </summary>
internal sealed class DiagnosticFilter
{
    // The usual 40 Hz muscle filter takes a tenth off a narrow R wave. The average beat evens out the rest.
    private const double MuscleCutoffHz = 110;
    private const double MuscleReachS = 0.012;
    private const int BlockFrames = 128;

    private readonly GapBridge _bridge;
    private readonly MainsCanceller _mains;
    private readonly float[] _muscle;
    private readonly DriftFilter _drift;

    // The frames that the muscle filter still needs, then room for a block.
    private readonly AlignedFrames _notched;
    private readonly AlignedFrames _smooth = new(BlockFrames);
    private long _steps;

    public DiagnosticFilter(double rateHz, int historyFrames)
    {
        (_bridge, _mains, _drift, Output) = (new(rateHz), new(rateHz), new(rateHz), new(historyFrames));
        _muscle = FilterDesign.LinearPhaseLowPass((int)Math.Round(MuscleReachS * rateHz), MuscleCutoffHz, rateHz);
        _notched = new AlignedFrames(HeldFrames + BlockFrames);
    }

    public FrameHistory Output { get; }

    public int DelayFrames => MuscleDelayFrames + _drift.DelayFrames;

    private int MuscleDelayFrames => _muscle.Length / 2;

    private int HeldFrames => _muscle.Length - 1;

    /// <summary>Filters a whole stretch. Samples that were missing stay missing.</summary>
    public static Frame[] Apply(ReadOnlySpan<Frame> frames, double rateHz)
    {
        var filter = new DiagnosticFilter(rateHz, Math.Max(1, frames.Length));
        filter.Process(frames);
        filter.Complete();
        var filtered = new Frame[frames.Length];
        for (var i = 0; i < filtered.Length; i++)
        {
            filtered[i] = filter.Output[i].With(frames[i].MissingChannels, Frame.Missing);
        }

        return filtered;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Process(ReadOnlySpan<Frame> frames)
    {
        while (!frames.IsEmpty)
        {
            var block = _notched.Frames.Slice(HeldFrames, Math.Min(frames.Length, BlockFrames));
            _bridge.Process(frames[..block.Length], block);
            _mains.Process(block);
            Smooth(block.Length);
            frames = frames[block.Length..];
        }
    }

    /// <summary>Gives out what the delay still holds. Call it once, after the last frame.</summary>
    public void Complete()
    {
        for (var i = 0; i < MuscleDelayFrames; i++)
        {
            _notched.Frames[HeldFrames] = _notched.Frames[HeldFrames - 1];
            Smooth(1);
        }

        for (var owed = _drift.DelayFrames; owed > 0; owed -= BlockFrames)
        {
            var block = _smooth.Frames[..Math.Min(owed, BlockFrames)];
            _drift.Drain(block);
            Keep(block);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Smooth(int count)
    {
        Decimator.Run(_muscle, _notched.Vectors, step: 1, _smooth.Vectors[..count]);
        _notched.Frames.Slice(count, HeldFrames).CopyTo(_notched.Frames);
        var block = _smooth.Frames[..count];
        _drift.Process(From(MuscleDelayFrames, block));
        Keep(block);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Keep(Span<Frame> block)
    {
        Output.Add(From(DelayFrames, block));
        _steps += block.Length;
    }

    /// <summary>The part of the next block from a step of the stream on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Frame> From(int step, Span<Frame> block) => block[(int)Math.Clamp(step - _steps, 0, block.Length)..];
}
