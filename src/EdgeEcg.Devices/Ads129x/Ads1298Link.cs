using EdgeEcg.Devices.Acquisition;
using EdgeEcg.Devices.Linux;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Ads129x;

/// <summary>An ADS1298 on the host's own bus and pins.</summary>
/// <param name="claim">What keeps other programs off a real chip. Null for an emulated one.</param>
internal sealed class Ads1298Link(
    Ads1298Settings settings, IHostClock hostClock, Func<Ads1298Settings, IHostClock, Ads1298> open, IDisposable? claim)
    : ISampleLink
{
    private (Ads1298 Chip, Ads1298Reader Reader)? _open;
    private RealTimePriority? _readerPriority;
    private RealTimePriority? _edgePriority;

    public Montage Montage { get; } = new(new ChannelMap(settings).Fitted, ChannelSet.None);

    public double NominalRateHz => Ads1298.RateHz;

    public IHostClock Clock => hostClock;

    public bool NeedsContactJudged => settings.LeavesContactUnsensed;

    public LinkFaults Faults { get; } = Ads1298Reader.FaultsOf(settings);

    public string? Identity { get; private set; }

    public bool? HasRealTimePriority { get; private set; }

    public void Run(Timeline timeline, IHostClock clock, CancellationToken stop)
    {
        var samplesBefore = timeline.SoundSamples;
        try
        {
            var (chip, reader) = _open ??= Open(clock);
            chip.Reset(stop);
            Identity = ChipId.Describe(chip.Id);
            chip.Configure(stop);
            reader.Run(timeline, stop);
        }
        catch (Exception error)
        {
            // A chip that only forgot its registers is set up again at once. Anything else gets a power cycle and
            // new lines, since the GPIO driver's own thread may be what failed.
            if (error is not FrontEndException { Code: FaultCodes.RegistersLost }
                || timeline.SoundSamples == samplesBefore)
            {
                Close();
            }

            throw;
        }
    }

    public void Close()
    {
        var chip = _open?.Chip;
        _open = null;
        chip?.Dispose();
        _edgePriority?.Dispose();
        _readerPriority?.Dispose();
        (_edgePriority, _readerPriority) = (null, null);
    }

    public void Dispose() => claim?.Dispose();

    private (Ads1298, Ads1298Reader) Open(IHostClock clock)
    {
        var chip = open(settings, clock);
        if (claim is not null)
        {
            // With libgpiod, the reader is no prompter than the driver's thread that wakes it.
            _readerPriority = RealTimePriority.ForThisThread();
            HasRealTimePriority = _readerPriority.IsGranted;
            chip.DataReady += () => _edgePriority ??= RealTimePriority.ForThisThread();
        }

        return (chip, new Ads1298Reader(chip));
    }
}
