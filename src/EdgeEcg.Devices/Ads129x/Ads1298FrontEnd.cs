using EdgeEcg.Devices.Acquisition;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Ads129x;

/// <summary>
/// An <see cref="Ads1298"/>'s samples just as they are, on the chip's own clock, until its first fault. That suits a
/// replay; a patient needs a <see cref="LiveFrontEnd"/>. It disposes the chip.
/// </summary>
public sealed class Ads1298FrontEnd : IFrontEnd
{
    /// <summary>100 ms, the step in which the analysis decides: more wake-ups would gain next to nothing.</summary>
    internal const int LiveBatchFrames = 50;

    private readonly Ads1298 _chip;
    private readonly Ads1298Reader _reader;
    private readonly int _batchFrames;
    private readonly bool _waitForReader;
    private readonly Lock _lifecycle = new();
    private volatile FrameBuffer? _buffer;
    private volatile CancellationTokenSource? _stop;
    private Thread? _thread;

    public Ads1298FrontEnd(Ads1298 chip)
        : this(chip, new Montage(chip.Fitted, ChannelSet.None), LiveBatchFrames, waitForReader: false)
    {
    }

    internal Ads1298FrontEnd(Ads1298 chip, Montage montage, int batchFrames, bool waitForReader)
    {
        (_chip, Montage, _batchFrames, _waitForReader) = (chip, montage, batchFrames, waitForReader);
        _reader = new Ads1298Reader(chip);
    }

    public Montage Montage { get; }

    public double RateHz => Ads1298.RateHz;

    public long SamplesLost => _buffer?.Lost ?? 0;

    public void Start(CancellationToken cancellationToken = default)
    {
        lock (_lifecycle)
        {
            StopAndJoin();
            var stop = _stop = new CancellationTokenSource();
            _chip.Reset(cancellationToken);
            _chip.Configure(cancellationToken);
            var buffer = _buffer = new FrameBuffer(_batchFrames, _waitForReader) { Lost = SamplesLost };
            _thread = new Thread(() => Run(buffer, stop.Token)) { Name = "ADS1298", IsBackground = true };
            _thread.Start();
        }
    }

    public FrameBlock Read(Span<Frame> frames, CancellationToken cancellationToken = default) =>
        (_buffer ?? throw new InvalidOperationException("Start the front end before reading from it."))
            .Read(frames, cancellationToken);

    public void StopAcquiring()
    {
        _stop?.Cancel();
        _buffer?.Release();
        _chip.Clock.Wake();
    }

    public void Dispose()
    {
        lock (_lifecycle)
        {
            StopAndJoin();
            _chip.Dispose();
        }
    }

    private void StopAndJoin()
    {
        StopAcquiring();
        _thread?.Join();
    }

    private void Run(FrameBuffer buffer, CancellationToken stop)
    {
        Exception? fault = null;
        try
        {
            _reader.Run(new PlainSink(buffer, RateHz), stop);
        }
        catch (Exception error)
        {
            // Whatever it is, the reader must hear of it: here it would end the process.
            fault = error;
        }

        buffer.Complete(fault);
    }
}
