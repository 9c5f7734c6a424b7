using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EdgeEcg.Signals.Filters;

/// <summary>
/// Takes the wandering baseline out by subtracting a linear-phase low-pass of the signal. A recursive high-pass
/// as steep would bend the ST segment; this one waits about two seconds instead.
/// </summary>
internal sealed class DriftFilter
{
    // Half the 0.67 Hz of a heart at 40 a minute, so that the slowest usual rhythm passes whole.
    private const double CutoffHz = 0.33;
    private const double ReachS = 2;

    // The baseline is slow, so it is found at knots this far apart and joined by straight lines.
    private const double KnotS = 0.04;

    private readonly int _knotFrames;
    private readonly float[] _taps;

    // Each knot is stored twice, so that the newest ones always lie in a row.
    private readonly Frame[] _recentKnots;
    private readonly Frame[] _delayed;
    private int _oldestDelayed;
    private Vector256<float> _sum;
    private Vector256<float> _from;
    private Vector256<float> _to;
    private int _inKnot;
    private long _knots;
    private long _length = long.MaxValue;

    public DriftFilter(double rateHz)
    {
        _knotFrames = (int)Math.Round(KnotS * rateHz);
        var reach = (int)(ReachS / KnotS);
        _taps = FilterDesign.LinearPhaseLowPass(reach, CutoffHz, rateHz / _knotFrames);
        _recentKnots = new Frame[2 * _taps.Length];
        DelayFrames = ((reach + 1) * _knotFrames) + (_knotFrames / 2) - 1;
        _delayed = new Frame[DelayFrames];
    }

    /// <summary>Each output belongs to the input this many frames before it.</summary>
    public int DelayFrames { get; }

    /// <summary>Puts the outputs in place of the inputs. The first <see cref="DelayFrames"/> are void.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Process(Span<Frame> frames)
    {
        var (delayed, oldest, sum, pace) = (_delayed, _oldestDelayed, _sum, 1f / _knotFrames);
        foreach (ref var frame in frames)
        {
            sum += frame.Microvolts;
            if (++_inKnot == _knotFrames)
            {
                _sum = sum;
                AddKnot();
                sum = default;
            }

            var output = new Frame(delayed[oldest].Microvolts - (_from + ((_to - _from) * (_inKnot * pace))));
            delayed[oldest] = frame;
            frame = output;
            oldest = oldest + 1 == delayed.Length ? 0 : oldest + 1;
        }

        (_oldestDelayed, _sum) = (oldest, sum);
    }

    /// <summary>After the last input, gives the next of the <see cref="DelayFrames"/> outputs that are owed.</summary>
    public void Drain(Span<Frame> frames)
    {
        _length = Math.Min(_length, (_knots * _knotFrames) + _inKnot);
        frames.Clear();
        Process(frames);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddKnot()
    {
        var at = (int)(_knots++ % _taps.Length);
        _recentKnots[at] = _recentKnots[at + _taps.Length] = new Frame(_sum / _knotFrames);
        var lowPass = FirFilter.Dot(_taps, _recentKnots.AsSpan(at + 1));
        (_from, _to, _inKnot) = (_to, lowPass.Microvolts / WeightOnSignal(), 0);
    }

    /// <summary>Near either end of the stream the low-pass averages the signal that there is.</summary>
    private float WeightOnSignal()
    {
        var oldest = _knots - _taps.Length;
        if (oldest >= 0 && _length == long.MaxValue)
        {
            return 1;
        }

        var weight = 0f;
        for (var tap = (int)Math.Max(0, -oldest); tap < _taps.Length; tap++)
        {
            weight += _taps[tap] * Math.Clamp(_length - ((oldest + tap) * _knotFrames), 0, _knotFrames) / _knotFrames;
        }

        return weight == 0 ? 1 : weight;
    }
}
