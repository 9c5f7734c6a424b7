using System.Diagnostics;
using System.Runtime.CompilerServices;
using EdgeEcg.Devices.Acquisition;

namespace EdgeEcg.Devices.Emulation;

/// <summary>
/// An emulated board's time. It passes when the driver waits, and the chip runs inside that wait on the driver's
/// thread. So a busy machine makes a replay late, but never makes it lose a sample.
/// </summary>
internal sealed class BoardClock(EmulatedBoard board, double speed, bool freeRunning) : IHostClock
{
    // Keeping to the wall clock more closely would only cost wake-ups.
    private const double ShortestNapS = 0.01;
    private const double LongestNapS = 0.1;

    private volatile bool _woken;
    private double _stalledUntilS;
    private (double BoardS, long Wall)? _origin;

    public double NowS { get; private set; }

    /// <summary>A driver's fixed waits are those of start-up, which cost a replay no wall time at any speed.</summary>
    public void Sleep(double seconds, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var untilS = NowS + seconds;
        while (RunToNextEvent(untilS))
        {
        }

        if (!freeRunning)
        {
            _origin = null;
            return;
        }

        board.RunPlans();
        KeepPace();
    }

    public bool WaitForWake(double timeoutS)
    {
        var untilS = NowS + timeoutS;
        while ((!_woken && RunToNextEvent(untilS)) || RunThroughStall())
        {
        }

        if (freeRunning && !_woken)
        {
            board.RunPlans();
        }

        KeepPace();
        var woken = _woken;
        _woken = false;
        return woken;
    }

    public void Wake() => _woken = true;

    /// <summary>Lets a transfer take its time, and returns when it ends.</summary>
    public double Spend(double seconds) => NowS += seconds;

    public void Stall(double seconds) => _stalledUntilS = NowS + seconds;

    // What fell due during a slow transfer has happened too by the time that the driver looks again.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool RunThroughStall() => RunToNextEvent(_stalledUntilS > NowS ? _stalledUntilS : NowS, chipOnly: true);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool RunToNextEvent(double untilS, bool chipOnly = false)
    {
        var nextS = chipOnly ? board.Chip.NextConversionS : board.NextEventS;
        var due = nextS <= untilS;
        var reachedS = due ? nextS : untilS;
        NowS = reachedS > NowS ? reachedS : NowS;
        if (due)
        {
            board.RunEvent(nextS);
        }

        return due;
    }

    private void KeepPace()
    {
        if (speed != EmulationOptions.MaxSpeed)
        {
            Nap();
        }
    }

    private void Nap()
    {
        var (boardS, wall) = _origin ??= (NowS, Stopwatch.GetTimestamp());
        var aheadS = ((NowS - boardS) / speed) - Stopwatch.GetElapsedTime(wall).TotalSeconds;
        if (aheadS > ShortestNapS)
        {
            // Short naps let a stop be heard. What remains is made up in the next waits.
            Thread.Sleep(TimeSpan.FromSeconds(Math.Min(aheadS, LongestNapS)));
        }
    }
}
