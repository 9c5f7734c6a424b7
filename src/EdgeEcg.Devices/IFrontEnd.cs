using EdgeEcg.Signals;

namespace EdgeEcg.Devices;

/// <summary>
/// A live source of ECG frames: a chip, a bridge to one, or an emulation. It acquires on its own thread into a bounded
/// buffer, so a slow reader loses samples, which are counted, but never stalls it.
/// </summary>
public interface IFrontEnd : IDisposable
{
    Montage Montage { get; }

    double RateHz { get; }

    /// <summary>
    /// How many samples were converted but never acquired. Each is read as <see cref="Frame.Missing"/>.
    /// </summary>
    long SamplesLost { get; }

    /// <summary>Sets the hardware up and starts acquiring. After a stop or a fault it begins a new stream.</summary>
    /// <exception cref="FrontEndException">The hardware does not answer as it should.</exception>
    void Start(CancellationToken cancellationToken = default);

    /// <summary>
    /// Waits for frames, and reads up to a buffer of them, from one thread at a time. A lost sample keeps its place as
    /// <see cref="Frame.Missing"/>, a clipped channel is NaN, and a channel that is not fitted is 0. Frames carry the
    /// electrodes' offsets, which may be some hundred mV.
    /// </summary>
    /// <exception cref="FrontEndException">
    /// A front end that does not heal went silent, and all frames before that were read.
    /// </exception>
    FrameBlock Read(Span<Frame> frames, CancellationToken cancellationToken = default);

    /// <summary>
    /// Stops acquiring, from any thread. What is in the buffer can still be read; then the stream ends.
    /// </summary>
    void StopAcquiring();
}

/// <summary>What one read gave. A block ends where the electrodes' contact or the fault changes.</summary>
/// <param name="Count">How many frames were read. 0 is the end of the stream.</param>
/// <param name="Off">The electrodes that were off during all these frames.</param>
public readonly record struct FrameBlock(int Count, Electrodes Off)
{
    /// <summary>What was wrong with a <see cref="LiveFrontEnd"/> during these frames, or just before.</summary>
    public FrontEndFault? Fault { get; init; }

    public bool IsEnd => Count == 0;
}
