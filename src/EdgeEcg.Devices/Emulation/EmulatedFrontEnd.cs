using EdgeEcg.Devices.Acquisition;
using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Emulation;

/// <summary>
/// The real binding over an emulated chip, whose patient is any source of frames. The stream starts with the source's
/// first frame and ends with its last. An error in reading the source comes out of <see cref="Read"/> as it is.
/// </summary>
internal sealed class EmulatedFrontEnd : IFrontEnd
{
    private readonly Ads1298FrontEnd _frontEnd;

    /// <param name="speed">A multiple of real time, or <see cref="EmulationOptions.MaxSpeed"/>.</param>
    public EmulatedFrontEnd(IFrameSource patient, double speed)
        : this(patient, new EmulationOptions { Speed = speed })
    {
    }

    public EmulatedFrontEnd(IFrameSource patient, EmulationOptions options)
    {
        Board = new EmulatedBoard(patient, options);
        var fitted = Leads.Independent.Where((_, channel) => patient.Montage.Fitted.Contains(channel));
        var settings = options.Binding with { FittedLeads = string.Join(',', fitted) };
        var chip = Board.OpenChip(settings, Board.Clock);
        var batch = (int)Math.Clamp(Ads1298FrontEnd.LiveBatchFrames * options.Speed, 1, FrameBuffer.LargestBatch);
        _frontEnd = new Ads1298FrontEnd(chip, patient.Montage, batch, options.WaitsForReader);
        Board.RecordingEnded += _frontEnd.StopAcquiring;
    }

    /// <summary>Where electrodes are taken off and faults are made.</summary>
    public EmulatedBoard Board { get; }

    public Montage Montage => _frontEnd.Montage;

    public double RateHz => _frontEnd.RateHz;

    public long SamplesLost => _frontEnd.SamplesLost;

    public void Start(CancellationToken cancellationToken = default) => _frontEnd.Start(cancellationToken);

    public FrameBlock Read(Span<Frame> frames, CancellationToken cancellationToken = default) =>
        _frontEnd.Read(frames, cancellationToken);

    public void StopAcquiring() => _frontEnd.StopAcquiring();

    public void Dispose() => _frontEnd.Dispose();
}
