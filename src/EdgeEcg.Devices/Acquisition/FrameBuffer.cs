using System.Runtime.ExceptionServices;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Acquisition;

/// <summary>
/// The bounded buffer between one acquiring thread and one reader. Frames are handed over in batches, so that a sample
/// costs no lock and wakes nobody. A gap takes no room, however long it is.
/// </summary>
/// <param name="waitForReader">Whether a full buffer holds the writer up, which only a replay can afford.</param>
internal sealed class FrameBuffer(int batchFrames, bool waitForReader)
{
    /// <summary>Some 33 s at 500 Hz, in 512 KiB.</summary>
    public const int Capacity = 1 << 14;

    public const int LargestBatch = Capacity / 8;

    private readonly Frame[] _ring = new Frame[Capacity];
    private readonly Queue<Run> _runs = new();
    private readonly object _gate = new();

    // The writer's own.
    private long _written;
    private int _unpublished;
    private long _gap;
    private Electrodes _off;
    private FrontEndFault? _named;
    private long _lost;

    // Changed under the gate.
    private long _read;
    private Run _reading;
    private bool _released;
    private bool _complete;
    private ExceptionDispatchInfo? _fault;

    /// <summary>Starts from the losses of the streams before this one.</summary>
    public long Lost
    {
        get => Volatile.Read(ref _lost);
        init => _lost = value;
    }

    public void Add(in Frame frame, Electrodes off)
    {
        if (_written - Volatile.Read(ref _read) == Capacity)
        {
            Lose(1);
            return;
        }

        if (_gap > 0 || off != _off)
        {
            Publish(withGap: true);
            _off = off;
        }

        _ring[_written++ & (Capacity - 1)] = frame;
        if (++_unpublished >= batchFrames)
        {
            Publish(withGap: false);
        }
    }

    public void Lose(long frames)
    {
        _gap += frames;
        Volatile.Write(ref _lost, _lost + frames);
    }

    /// <summary>Lets the reader have a gap that has not ended yet, unless it has stopped reading.</summary>
    public void PublishGap()
    {
        lock (_gate)
        {
            if (_gap > 0 && _runs.Count < Capacity)
            {
                Publish(withGap: true);
            }
        }
    }

    /// <summary>Names the fault that the frames from now on carry.</summary>
    public void Report(FrontEndFault? fault)
    {
        if (fault != _named)
        {
            Publish(withGap: false);
            PublishGap();
            _named = fault;
        }
    }

    /// <summary>Ends the stream. The reader meets the fault, if any, after the last frame.</summary>
    public void Complete(Exception? fault)
    {
        lock (_gate)
        {
            (_released, _complete) = (true, true);
            _fault = fault is null ? null : ExceptionDispatchInfo.Capture(fault);
            Publish(withGap: true);
        }
    }

    /// <summary>Lets a writer that is about to complete go on without waiting for the reader.</summary>
    public void Release()
    {
        lock (_gate)
        {
            _released = true;
            Monitor.PulseAll(_gate);
        }
    }

    public FrameBlock Read(Span<Frame> frames, CancellationToken cancellationToken)
    {
        ArgumentOutOfRangeException.ThrowIfZero(frames.Length);
        using var registration = cancellationToken.UnsafeRegister(static self => ((FrameBuffer)self!).Pulse(), this);
        lock (_gate)
        {
            cancellationToken.ThrowIfCancellationRequested();
            while (!NextRun())
            {
                if (_complete)
                {
                    _fault?.Throw();
                    return default;
                }

                Monitor.Wait(_gate);
                cancellationToken.ThrowIfCancellationRequested();
            }

            var (count, off, named) = (0, _reading.Off, _reading.Fault);
            while (count < frames.Length && NextRun() && _reading.Off == off && _reading.Fault == named)
            {
                count += Take(frames[count..]);
            }

            if (waitForReader && Volatile.Read(ref _written) - _read <= Capacity / 2)
            {
                Monitor.PulseAll(_gate);
            }

            return new FrameBlock(count, off) { Fault = named };
        }
    }

    private bool NextRun() => _reading.Frames > 0 || _runs.TryDequeue(out _reading);

    private int Take(Span<Frame> frames)
    {
        var count = (int)Math.Min(frames.Length, _reading.Frames);
        if (_reading.IsGap)
        {
            frames[..count].Fill(Frame.Missing);
        }
        else
        {
            var at = (int)(_read & (Capacity - 1));
            count = Math.Min(count, Capacity - at);
            _ring.AsSpan(at, count).CopyTo(frames);
            Volatile.Write(ref _read, _read + count);
        }

        _reading = _reading with { Frames = _reading.Frames - count };
        return count;
    }

    // The queue is bounded: it holds at most two runs for each frame, and so many open gaps as there can be frames.
    private void Publish(bool withGap)
    {
        lock (_gate)
        {
            if (_unpublished > 0)
            {
                _runs.Enqueue(new Run(_unpublished, _off, _named, IsGap: false));
                _unpublished = 0;
            }

            if (withGap && _gap > 0)
            {
                _runs.Enqueue(new Run(_gap, _off, _named, IsGap: true));
                _gap = 0;
            }

            Monitor.PulseAll(_gate);
            while (waitForReader && !_released
                && (_written - _read > Capacity - (2 * LargestBatch) || _runs.Count > LargestBatch))
            {
                Monitor.Wait(_gate);
            }
        }
    }

    private void Pulse()
    {
        lock (_gate)
        {
            Monitor.PulseAll(_gate);
        }
    }

    private readonly record struct Run(long Frames, Electrodes Off, FrontEndFault? Fault, bool IsGap);
}
