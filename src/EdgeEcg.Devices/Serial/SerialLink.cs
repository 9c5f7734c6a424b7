using EdgeEcg.Devices.Acquisition;
using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Serial;

/// <summary>Takes the bytes that have just come, and says whether a sample was among them.</summary>
internal delegate bool BytesHandler(ReadOnlySpan<byte> bytes, double nowS);

/// <summary>
/// A board on a serial port. Unplugging may raise nothing, so silence counts as loss, and each run opens the port anew.
/// </summary>
internal abstract class SerialLink(SerialConnector connector, string board, ChannelSet fitted) : ISampleLink
{
    public Montage Montage { get; } = new(fitted, ChannelSet.None);

    public abstract double NominalRateHz { get; }

    public IHostClock Clock => connector.Clock;

    public abstract bool NeedsContactJudged { get; }

    public LinkFaults Faults { get; } = new(
        Silent: new(
            FaultCodes.NoSamples,
            $"The {board} on {connector.Port} sends no samples. Check its cable and its power."),
        Garbled: new(
            FaultCodes.GarbledFrames,
            $"The {board}'s frames arrive garbled on {connector.Port}. Check the cable, and that no other program, " +
            "such as ModemManager, uses the port."),
        Losing: new(
            FaultCodes.LosingSamples,
            $"Samples are lost between the {board} and {connector.Port}. Try another cable or socket, and keep a " +
            "radio dongle near its board."));

    public string? Identity { get; protected set; }

    /// <summary>The board and the kernel hold the samples, so the reader may be late.</summary>
    public bool? HasRealTimePriority => null;

    protected string Port => connector.Port;

    /// <summary>What leaves the board at rest.</summary>
    protected abstract string Farewell { get; }

    public void Run(Timeline timeline, IHostClock clock, CancellationToken stop)
    {
        try
        {
            using var line = connector.Open();
            try
            {
                var dialogue = new SerialDialogue(line, Clock, timeline, stop);
                SetUp(dialogue);
                Stream(dialogue, timeline);
            }
            finally
            {
                TakeLeave(line);
            }
        }
        catch (Exception error) when (error is not FrontEndException && IsPortError(error))
        {
            throw new FrontEndException(
                $"The port {Port} failed ({error.Message.TrimEnd('.')}). Check that the {board} is plugged in, and " +
                "that front_end.port names it.",
                error);
        }
    }

    public void Close()
    {
    }

    public void Dispose()
    {
    }

    /// <summary>Brings the board from any state to streaming.</summary>
    protected abstract void SetUp(SerialDialogue dialogue);

    protected abstract void Stream(SerialDialogue dialogue, Timeline timeline);

    private static bool IsPortError(Exception error) => error is TimeoutException || Ads1298.IsDriverError(error);

    private void TakeLeave(ISerialLine line)
    {
        try
        {
            line.Write(Farewell);
        }
        catch (Exception error) when (IsPortError(error))
        {
            // It is gone, and has been reported.
        }
    }
}
