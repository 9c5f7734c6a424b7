using System.Text;
using EdgeEcg.Devices.Acquisition;
using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Devices.Serial;

namespace EdgeEcg.Devices.Emulation;

/// <summary>A serial line to an emulated board, on a clock of its own that never waits.</summary>
/// <param name="spoil">Takes the time and what the board sent, and gives what arrives.</param>
internal sealed class EmulatedWire(IEmulatedFirmware firmware, Func<double, byte[], byte[]>? spoil = null)
    : ISerialLine, IHostClock
{
    private readonly Random _jitter = new(1);
    private readonly Queue<byte> _come = [];

    public double NowS { get; private set; }

    public LiveFrontEnd Open(FrontEndKind kind, Ads1298Settings? settings = null)
    {
        var (connector, chip) = (new SerialConnector("the wire", this, () => this), settings ?? new());
        return new(
            kind == FrontEndKind.Cyton ? new CytonLink(connector, chip) : new HackEegLink(connector, chip), true);
    }

    public int Read(byte[] buffer)
    {
        var count = 0;
        while (count < buffer.Length && _come.TryDequeue(out var next))
        {
            buffer[count++] = next;
        }

        return count;
    }

    public void Write(string text) => firmware.Receive(Encoding.ASCII.GetBytes(text));

    public void Sleep(double seconds, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var sent = firmware.RunUntil(NowS += seconds + (0.001 * _jitter.NextDouble()));
        Array.ForEach(spoil?.Invoke(NowS, sent) ?? sent, _come.Enqueue);
    }

    public bool WaitForWake(double timeoutS) => throw new NotSupportedException();

    public void Wake()
    {
    }

    public void Dispose() => _come.Clear();
}
