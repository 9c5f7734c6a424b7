using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Acquisition;

/// <summary>
/// Gives each conversion of a chip without a frame counter one place in the stream: its sample, or a gap. A read is
/// held back until the next, because edges that arrive late belong to samples that it overwrote, and because only the
/// next tells a read that was late from one whose edge before was dropped.
/// </summary>
internal sealed class SampleSequencer(ISampleSink sink)
{
    // Linux may queue just 16 edges of a line, rising ones included. After a longer stall only the clock can count.
    private const int QueuedPeriods = 8;

    // How far the chip's oscillator can be off, and by how much of a period a prompt read's delay varies.
    private const double RateTolerance = 0.025;
    private const double Jitter = 0.25;

    private (Frame Frame, Electrodes Off, bool Sound, double ArrivedS) _held;
    private bool _holding;
    private long _edgesMissed;
    private long _guessed;

    // When the held sample was read, and about when the one before it was converted.
    private double _readS;
    private double? _convertedS;

    /// <summary>Whether the samples that are missing before the last read came, but made no sense.</summary>
    public bool MissedWereGarbled { get; set; }

    /// <summary>Notes edges for which the chip had nothing new.</summary>
    public void AddStaleEdges(long edges) => _edgesMissed += edges;

    /// <summary>Notes one read, for the newest of some edges. An unsound read keeps its place as a gap.</summary>
    /// <param name="readS">By the clock of whoever read the chip.</param>
    /// <param name="arrivedS">By the host's clock.</param>
    public void AddRead(long edges, double readS, double arrivedS, bool sound, in Frame frame, Electrodes off)
    {
        Flush(readS, edges);
        (_held.Frame, _held.Off, _held.Sound, _held.ArrivedS) = (frame, off, sound, arrivedS);
        (_holding, _edgesMissed, _readS) = (true, edges - 1, readS);
    }

    /// <summary>Passes on the read that was held back, when no next one is coming soon.</summary>
    public void Flush() => Flush(double.NaN, 1);

    private void Flush(double nextReadS, long nextEdges)
    {
        if ((_holding ? GapBeforeHeld(nextReadS, nextEdges) : _edgesMissed) is > 0 and var gap)
        {
            sink.Lose(gap, MissedWereGarbled);
        }

        if (_holding && _held.Sound)
        {
            sink.Add(_held.Frame, _held.Off, _held.ArrivedS);
        }
        else if (_holding)
        {
            sink.Lose(1, garbled: true);
        }

        (_holding, _edgesMissed) = (false, 0);
    }

    private long GapBeforeHeld(double nextReadS, long nextEdges)
    {
        var rateHz = sink.RateHz;
        var periods = (_readS - _convertedS ?? 0) * rateHz;
        if (_edgesMissed == 0 && periods is >= 0 and <= 1 + RateTolerance)
        {
            // On time, as nearly every read is.
            (_guessed, _convertedS) = (0, _readS);
            return 0;
        }

        var byClock = Math.Max(0, (long)(periods + Jitter) - 1);

        // Edges that the clock stood in for last time may have come after all.
        var byEdges = Math.Max(_edgesMissed - _guessed, Math.Min(_edgesMissed, byClock));
        _guessed = 0;
        if (byClock - byEdges > RateTolerance * periods)
        {
            // The next read needs a conversion of its own. After a long stall its edges may be old ones.
            var untilNext = (nextReadS - _convertedS!.Value) * rateHz;
            var room = untilNext + Jitter - 1 - (periods > QueuedPeriods ? 1 : nextEdges);
            _guessed = Math.Max(0, (room < byClock ? (long)room : byClock) - byEdges);
        }

        // A read finds the newest sample, so it is late by less than a period.
        var gap = byEdges + _guessed;
        var late = periods - gap - 1 - RateTolerance;
        _convertedS = late > 0 ? _readS - (Math.Min(late, 1) / rateHz) : _readS;
        return gap;
    }
}
