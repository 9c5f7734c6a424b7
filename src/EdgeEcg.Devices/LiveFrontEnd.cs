using EdgeEcg.Devices.Acquisition;
using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Devices.Linux;
using EdgeEcg.Devices.Serial;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices;

/// <summary>
/// A front end on a patient. Its stream has 500 frames for each second of the host's monotonic clock, whatever befalls
/// the hardware: a fault gives missing frames that carry its name, and the hardware is tried again for ever.
/// </summary>
public sealed class LiveFrontEnd : IFrontEnd
{
    // Hardware that has just streamed is tried again at once, and other hardware after this.
    private const double RetryS = 1;

    // About what the real chip's inputs add at this rate.
    private const double EmulatedNoiseUv = 0.6;

    private readonly ISampleLink _link;
    private readonly AcquiringThread _thread;
    private volatile Timeline? _timeline;

    /// <param name="waitForReader">For a link whose clock is emulated and runs as fast as it can.</param>
    internal LiveFrontEnd(ISampleLink link, bool waitForReader = false) =>
        (_link, _thread) = (link, new("ECG reader", link, link.Clock, Ads1298FrontEnd.LiveBatchFrames, waitForReader));

    public Montage Montage => _link.Montage;

    public double RateHz => Timeline.OutputRateHz;

    public long SamplesLost => _thread.SamplesLost;

    /// <summary>The chip that last answered, in words.</summary>
    public string? Identity => _link.Identity;

    /// <summary>By what share the converter runs fast, against the host's clock. Null until that is measured.</summary>
    public double? RateError => _timeline?.RateError;

    /// <summary>Whether the reading thread has real-time priority. Null where it has no need of that.</summary>
    public bool? HasRealTimePriority => _link.HasRealTimePriority;

    /// <summary>Takes hold of this machine's devices. Whether a chip answers there is left to the stream.</summary>
    /// <exception cref="FrontEndException">A device is missing, denied or in use, or a setting is wrong.</exception>
    public static LiveFrontEnd Open(FrontEndOptions options) => Open(options, LinuxBoard.ThisMachine);

    public void Start(CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        _thread.Start((buffer, stop) =>
        {
            var timeline = _timeline = new Timeline(buffer, _link);
            return () => Run(buffer, timeline, stop);
        });
    }

    public FrameBlock Read(Span<Frame> frames, CancellationToken cancellationToken = default) =>
        _thread.Read(frames, cancellationToken);

    public void StopAcquiring() => _thread.Stop();

    public void Dispose() => _thread.Dispose();

    internal static LiveFrontEnd Open(FrontEndOptions options, LinuxBoard machine)
    {
        var chip = options.SafeChip;
        chip.Validate();
        return options.Kind switch
        {
            FrontEndKind.Hackeeg => new(new HackEegLink(SerialLine.Connector(options.Port), chip)),
            FrontEndKind.Cyton => new(new CytonLink(SerialLine.Connector(options.Port), chip)),
            FrontEndKind.Emulated => Over(Emulate(chip), options),
            _ => new(new Ads1298Link(chip, new SystemClock(), machine.Open, machine.Claim(chip))),
        };
    }

    /// <summary>The real binding on an emulated board, which ends the stream when its patient ends.</summary>
    internal static LiveFrontEnd Over(EmulatedBoard board, FrontEndOptions options)
    {
        var link = new Ads1298Link(options.SafeChip, board.Clock, board.OpenChip, claim: null);
        var frontEnd = new LiveFrontEnd(link, board.RunsAtMaxSpeed);
        board.RecordingEnded += frontEnd.StopAcquiring;
        return frontEnd;
    }

    private static EmulatedBoard Emulate(Ads1298Settings chip) => new(SyntheticHeart.Sinus(), new EmulationOptions
    {
        FreeRunning = true,
        ConverterNoiseUv = EmulatedNoiseUv,

        // Offsets stay within the converter's range at any gain.
        ElectrodeOffsetMv = Math.Min(300, 1800.0 / chip.Gain),
        Wiring = BoardWiring.As(chip),
    });

    private void Run(FrameBuffer buffer, Timeline timeline, CancellationToken stop)
    {
        var clock = new AttendedClock(_link.Clock, timeline);
        for (var pause = false; !stop.IsCancellationRequested;)
        {
            var samplesBefore = timeline.SoundSamples;
            try
            {
                clock.Sleep(pause ? RetryS : 0, stop);
                _link.Run(timeline, clock, stop);
            }
            catch (OperationCanceledException) when (stop.IsCancellationRequested)
            {
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                // A driver can throw anything when its device goes, and none of it may end the monitoring.
                timeline.Break((error as FrontEndException)?.Fault ?? Unforeseen(error), clock.NowS);
                pause = timeline.SoundSamples == samplesBefore;
            }
        }

        buffer.Release();
        _link.Close();
        timeline.Complete();
        buffer.Complete(fault: null);

        static FrontEndFault Unforeseen(Exception error) => new(
            FaultCodes.BusError, $"The front end's driver failed ({error.GetType().Name}: {error.Message})");
    }
}
