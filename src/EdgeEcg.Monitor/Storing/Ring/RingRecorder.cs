using System.Collections.Concurrent;
using EdgeEcg.Analysis;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Timekeeping;
using EdgeEcg.Signals;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor.Storing.Ring;

/// <summary>
/// Gathers the stream into blocks of a minute, and packs and writes them on a thread of its own. When the disk falls
/// behind, a block is left out, and the ECG goes on.
/// </summary>
/// <param name="timeAt">The time now, when the stream has come this many frames, and what that rests on.</param>
internal sealed class RingRecorder(
    Switchboard board, RingStore ring, RingBounds bounds, Func<long, (DateTimeOffset, Dating?)> timeAt)
    : BackgroundService
{
    public const int BlockFrames = 60 * SampleClock.RateHz;
    public const string FaultCode = "ring-failing";

    private const int MostBuffers = 4;

    private readonly string _stream = FlaggedRecord.NewId()[..16];
    private readonly BlockingCollection<(RingBlock Block, Frame[] Frames, int Generation)> _full = [];
    private readonly BlockingCollection<Frame[]> _spare = [];
    private Frame[] _frames = new Frame[BlockFrames];
    private int _buffers = 1;
    private int _count;
    private long _position;
    private int _generation;
    private bool _hasSignal;
    private (DateTimeOffset At, Dating? Dating) _start;

    /// <summary>For a source that can be paused: while this is not cancelled, it waits for a slow disk.</summary>
    public CancellationToken MayWait { get; init; } = new(canceled: true);

    /// <summary>Takes the next frames, on the analysis thread.</summary>
    public void Add(long start, ReadOnlySpan<Frame> frames, Electrodes off)
    {
        if (start != _position + _count || ring.Generation != _generation)
        {
            HandOver();
            (_position, _generation) = (start, ring.Generation);
        }

        var (now, dating) = timeAt(start + frames.Length);
        var (end, spoiled) = (start + frames.Length, off.SpoiledChannels());
        while (!frames.IsEmpty)
        {
            // Frames only ever come late, so the earliest estimate of the block's start is the best.
            var began = now.AddSeconds(-SampleClock.Seconds(end - _position));
            if (_count == 0 || Uptime(began, dating) < Uptime(_start.At, _start.Dating))
            {
                _start = (began, dating);
            }

            var some = frames[..Math.Min(frames.Length, BlockFrames - _count)];
            frames = frames[some.Length..];
            foreach (var frame in some)
            {
                var kept = _frames[_count++] = frame.With(spoiled, Frame.Missing);
                _hasSignal = _hasSignal || !(board.Montage.Fitted - kept.MissingChannels).IsEmpty;
            }

            if (_count == BlockFrames)
            {
                HandOver();
            }
        }
    }

    /// <summary>The stream has ended. The service ends when its last frames are written.</summary>
    public void Finish()
    {
        if (_count > 0 && _hasSignal)
        {
            _full.Add((Block(), _frames, _generation));
            _count = 0;
        }

        _full.CompleteAdding();
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => OwnThread.Run("Ring writer", () =>
    {
        using var bytes = new MemoryStream();
        foreach (var (block, frames, generation) in _full.GetConsumingEnumerable(stoppingToken))
        {
            try
            {
                bytes.SetLength(0);
                RingCodec.Encode(board.Montage, frames.AsSpan(0, block.Frames), bytes);
                ring.Add(block, bytes.GetBuffer().AsSpan(0, (int)bytes.Length), generation, bounds);
                board.SetFault(FaultCode, null);
            }
            catch (Exception fault) when (fault is not OutOfMemoryException)
            {
                Fail(fault.Message);
            }

            _spare.Add(frames, CancellationToken.None);
        }
    });

    private static TimeSpan Uptime(DateTimeOffset at, Dating? dating) =>
        at - (dating?.BootedAt ?? DateTimeOffset.UnixEpoch);

    private RingBlock Block() => new(_stream, _position, _count, _start.At, _start.Dating);

    // A minute without any lead on is not worth a write.
    private void HandOver()
    {
        if (_hasSignal && NextBuffer() is { } next)
        {
            _full.Add((Block(), _frames, _generation));
            _frames = next;
        }
        else if (_hasSignal)
        {
            Fail("The disk is too slow.");
        }

        (_position, _count, _hasSignal) = (_position + _count, 0, false);
    }

    private Frame[]? NextBuffer()
    {
        if (_spare.TryTake(out var spare))
        {
            return spare;
        }

        if (_buffers < MostBuffers)
        {
            _buffers++;
            return new Frame[BlockFrames];
        }

        try
        {
            return _spare.Take(MayWait);
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }

    private void Fail(string why) =>
        board.SetFault(FaultCode, $"The ring is not keeping the ECG, so the clinic cannot ask for this time. {why}");
}
