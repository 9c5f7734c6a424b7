using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Detection.Edge;

/// <summary>
/// The default detector. Each peak of the leads' joint envelope is a candidate. Of the candidates within one
/// refractory period that are more likely a beat than not, the likeliest is the beat.
/// </summary>
internal sealed class EdgeDetector : IQrsDetector
{
    // A candidate is the highest point within 40 ms.
    private const int PeakReach = 5;
    private const int Refractory = QrsTraces.StepsPerSecond / 5;

    // The first beats are judged when this much has shown how large the complexes are.
    private const int OpeningSteps = 2 * QrsTraces.StepsPerSecond;

    private readonly QrsTraces _traces = new();
    private readonly LeadLevels _levels = new();
    private readonly CandidateJudge _judge;

    // From PeakReach before the cursor on.
    private readonly float[] _salience = new float[(2 * PeakReach) + QrsTraces.MostSteps];
    private JudgedCandidate _best;
    private long _lastFrame = long.MaxValue;
    private long _cursor = -PeakReach;
    private long _lastPeak = -1;

    public EdgeDetector(ChannelSet fitted, CandidateNetwork? network = null, CandidateObserver? observer = null) =>
        _judge = new CandidateJudge(fitted, _traces, _levels, network ?? CandidateNetwork.Trained, observer);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Push(ReadOnlySpan<Frame> frames, List<long> peaks)
    {
        while (!frames.IsEmpty)
        {
            frames = frames[_traces.Take(frames)..];
            if (_traces.Newest < OpeningSteps + QrsTraces.EnvelopeLag)
            {
                continue;
            }

            if (_cursor < 0)
            {
                _levels.Start(_traces.Envelope, OpeningSteps);
            }

            while (_traces.Newest - CandidateFeatures.LookAhead + 1 - _cursor is > 0 and var steps)
            {
                Advance((int)Math.Min(steps, QrsTraces.MostSteps), peaks);
            }
        }
    }

    public void Complete(List<long> peaks)
    {
        var frames = _traces.FrameCount;
        _lastFrame = frames - 1;
        while (_cursor <= (frames / QrsTraces.FramesPerStep) + Refractory || _best.LogOdds > 0)
        {
            Push([Frame.Missing], peaks);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Advance(int steps, List<long> peaks)
    {
        _levels.Follow(_traces.Envelope, _cursor + PeakReach, _salience.AsSpan(2 * PeakReach, steps));
        for (var tops = Tops(steps); tops != 0; tops &= tops - 1)
        {
            var top = BitOperations.TrailingZeroCount(tops);
            MoveTo(top, peaks);
            if (_best.LogOdds != CandidateJudge.Certain)
            {
                _judge.Judge(_cursor + top, ref _best);
            }
        }

        MoveTo(steps - 1, peaks);
        _salience.AsSpan(steps, 2 * PeakReach).CopyTo(_salience);
        _cursor += steps;
    }

    /// <summary>A bit for each step from the cursor on, which is set where the salience has a peak.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Tops(int steps)
    {
        var tops = 0UL;
        for (var first = 0; first < steps; first += Vector256<float>.Count)
        {
            ReadOnlySpan<float> around = _salience.AsSpan(first, (2 * PeakReach) + Vector256<float>.Count);
            var (before, after) = (Vector256<float>.Zero, Vector256<float>.Zero);
            for (var i = 0; i < PeakReach; i++)
            {
                before = Vector256.MaxNative(before, Vector256.Create(around[i..]));
                after = Vector256.MaxNative(after, Vector256.Create(around[(PeakReach + 1 + i)..]));
            }

            var top = Vector256.Create(around[PeakReach..]);
            var isTop = Vector256.GreaterThan(top, before) & Vector256.GreaterThanOrEqual(top, after);
            tops |= (ulong)isTop.ExtractMostSignificantBits() << first;
        }

        return tops & (ulong.MaxValue >> (QrsTraces.MostSteps - steps));
    }

    /// <summary>Goes some steps past the cursor, and takes the best candidate when its refractory time ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MoveTo(int step, List<long> peaks)
    {
        if (_best.LogOdds > 0 && _best.Candidate.Step + Refractory - _cursor is var due && due <= step)
        {
            _levels.MoveTo((int)due);
            Accept(peaks);
        }

        _levels.MoveTo(step);
    }

    private void Accept(List<long> peaks)
    {
        var peak = Math.Min(Math.Max(_judge.Learn(_best), 0), _lastFrame);
        if (peak > _lastPeak)
        {
            peaks.Add(_lastPeak = peak);
        }

        _best = default;
    }
}
