using EdgeEcg.Devices.Acquisition;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Ads129x;

/// <summary>
/// An <see cref="Ads1298"/>'s samples just as they are, on the chip's own clock, until its first fault. That suits a
/// replay; a patient needs a <see cref="LiveFrontEnd"/>. It disposes the chip.
/// </summary>
internal sealed class Ads1298FrontEnd : IFrontEnd
{
    /// <summary>100 ms, the step in which the analysis decides: more wake-ups would gain next to nothing.</summary>
    internal const int LiveBatchFrames = 50;

    private readonly Ads1298 _chip;
    private readonly Ads1298Reader _reader;
    private readonly AcquiringThread _thread;

    public Ads1298FrontEnd(Ads1298 chip)
        : this(chip, new Montage(chip.Fitted, ChannelSet.None), LiveBatchFrames, waitForReader: false)
    {
    }

    internal Ads1298FrontEnd(Ads1298 chip, Montage montage, int batchFrames, bool waitForReader)
    {
        (_chip, Montage, _reader) = (chip, montage, new Ads1298Reader(chip));
        _thread = new AcquiringThread("ADS1298", chip, chip.Clock, batchFrames, waitForReader);
    }

    public Montage Montage { get; }

    public double RateHz => Ads1298.RateHz;

    public long SamplesLost => _thread.SamplesLost;

    public void Start(CancellationToken cancellationToken = default) => _thread.Start((buffer, stop) =>
    {
        _chip.Reset(cancellationToken);
        _chip.Configure(cancellationToken);
        return () => Run(buffer, stop);
    });

    public FrameBlock Read(Span<Frame> frames, CancellationToken cancellationToken = default) =>
        _thread.Read(frames, cancellationToken);

    public void StopAcquiring() => _thread.Stop();

    public void Dispose() => _thread.Dispose();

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
