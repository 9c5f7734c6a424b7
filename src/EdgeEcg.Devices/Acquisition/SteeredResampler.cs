using System.Runtime.Intrinsics;
using EdgeEcg.Signals;
using EdgeEcg.Signals.Filters;

namespace EdgeEcg.Devices.Acquisition;

/// <summary>
/// Resamples a live stream with a windowed sinc, at a ratio that may change at any time. Near a missing sample it
/// draws straight lines instead, since an electrode that comes back with a new offset would ring.
/// </summary>
internal sealed class SteeredResampler
{
    /// <summary>How many samples it looks ahead and back.</summary>
    public const int Reach = 10;

    private const int Taps = 2 * Reach;
    private const int Phases = 256;

    private static readonly float[][] Kernels = DesignKernels();

    // Each frame is stored twice, so that the newest ones always lie in a row.
    private readonly Frame[] _frames = [.. Enumerable.Repeat(Frame.Missing, 2 * Taps)];
    private readonly Electrodes?[] _off = new Electrodes?[Taps];
    private int _oldest;

    // Where the next output lies, in samples after the one in the middle of the row.
    private double _phase = Reach + 1;

    /// <summary>Samples in for a frame out.</summary>
    public double Step { get; set; } = 1;

    /// <summary>How many frames are still to come out before the place of the next sample in.</summary>
    public double Backlog => (Reach + 1 - _phase) / Step;

    /// <summary>Takes a sample. What it makes ready must be taken before the next.</summary>
    /// <param name="off">Null for a sample that was lost.</param>
    public void Push(in Frame frame, Electrodes? off)
    {
        _frames[_oldest] = _frames[_oldest + Taps] = frame;
        _off[_oldest] = off;
        _oldest = (_oldest + 1) % Taps;
        _phase--;
    }

    /// <param name="off">That of the nearest sample, so null where that was lost.</param>
    public bool TryTake(out Frame frame, out Electrodes? off)
    {
        if (_phase >= 1)
        {
            (frame, off) = (default, null);
            return false;
        }

        var row = _frames.AsSpan(_oldest, Taps);
        var nearest = _phase < 0.5 ? Reach - 1 : Reach;
        frame = FirFilter.Dot(Kernels[(int)((_phase * Phases) + 0.5)], row);
        if (frame.MissingChannels is { IsEmpty: false } nearGap)
        {
            var line = new Frame(
                Vector256.Lerp(row[Reach - 1].Microvolts, row[Reach].Microvolts, Vector256.Create((float)_phase)));
            frame = frame.With(nearGap, line.With(line.MissingChannels, row[nearest]));
        }

        off = _off[(_oldest + nearest) % Taps];
        _phase += Step;
        return true;
    }

    private static float[][] DesignKernels()
    {
        var sinc = FilterDesign.LinearPhaseLowPass(Reach * Phases, cutoffHz: 0.5, rateHz: Phases);
        return [.. Enumerable.Range(0, Phases + 1).Select(phase =>
        {
            double[] taps = [.. Enumerable.Range(1, Taps).Select(tap => sinc[(tap * Phases) - phase])];
            var sum = taps.Sum();
            return Array.ConvertAll(taps, tap => (float)(tap / sum));
        })];
    }
}
