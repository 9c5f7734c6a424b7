using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Acquisition;

/// <summary>A front end's thread and the buffer that it fills, through any number of starts and stops.</summary>
/// <param name="clock">What the thread waits on.</param>
internal sealed class AcquiringThread(
    string name, IDisposable hardware, IHostClock clock, int batchFrames, bool waitForReader) : IDisposable
{
    private readonly Lock _lifecycle = new();
    private volatile FrameBuffer? _buffer;
    private volatile CancellationTokenSource? _stop;
    private Thread? _thread;
    private bool _closed;

    public long SamplesLost => _buffer?.Lost ?? 0;

    /// <summary>Ends the stream before, if any, and begins another.</summary>
    /// <param name="prepare">Runs on this thread, and gives the work that fills and completes the buffer.</param>
    public void Start(Func<FrameBuffer, CancellationToken, ThreadStart> prepare)
    {
        lock (_lifecycle)
        {
            ObjectDisposedException.ThrowIf(_closed, typeof(IFrontEnd));
            StopAndJoin();
            var stop = _stop = new CancellationTokenSource();
            var buffer = new FrameBuffer(batchFrames, waitForReader) { Lost = SamplesLost };
            _thread = new Thread(prepare(buffer, stop.Token)) { Name = name, IsBackground = true };
            _buffer = buffer;
            _thread.Start();
        }
    }

    public FrameBlock Read(Span<Frame> frames, CancellationToken cancellationToken) =>
        (_buffer ?? throw new InvalidOperationException("Start the front end before reading from it."))
            .Read(frames, cancellationToken);

    public void Stop()
    {
        _stop?.Cancel();
        _buffer?.Release();
        clock.Wake();
    }

    /// <summary>Stops for good, and then lets go of the hardware.</summary>
    public void Dispose()
    {
        lock (_lifecycle)
        {
            _closed = true;
            StopAndJoin();
            hardware.Dispose();
        }
    }

    private void StopAndJoin()
    {
        Stop();
        _thread?.Join();
    }
}
