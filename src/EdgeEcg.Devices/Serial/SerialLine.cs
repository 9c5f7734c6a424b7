using System.IO.Ports;
using EdgeEcg.Devices.Acquisition;
using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Devices.Linux;

namespace EdgeEcg.Devices.Serial;

/// <summary>An open serial port. It may throw anything, or nothing, when its device is unplugged.</summary>
internal interface ISerialLine : IDisposable
{
    /// <summary>Reads what has come, without waiting for more.</summary>
    int Read(byte[] buffer);

    void Write(string text);
}

/// <summary>How to open one port, again and again.</summary>
internal sealed record SerialConnector(string Port, IHostClock Clock, Func<ISerialLine> Open);

internal sealed class SerialLine : ISerialLine
{
    // The Cyton's rate. The Due's native USB ignores it, as long as it is not the 1200 that erases the board.
    private const int BaudRate = 115_200;
    private const int TimeoutMs = 1000;
    private const int LastWordsMs = 30;

    private readonly IDisposable? _claim;
    private readonly SerialPort _port;

    private SerialLine(string port)
    {
        _claim = Claim(port);
        _port = new SerialPort(port, BaudRate) { ReadTimeout = TimeoutMs, WriteTimeout = TimeoutMs };
        try
        {
            _port.Open();
            _port.DiscardInBuffer();
        }
        catch
        {
            Dispose();
            throw;
        }

        // The Due says nothing until DTR is up. A pseudo-terminal has no such line.
        Ads1298.Attempt(() => _port.DtrEnable = true);
    }

    public static DeviceFile Device(string? port) => new(
        port ?? throw new FrontEndException("A serial front end needs the setting front_end.port."),
        "serial port",
        "dialout",
        "Plug the board in, and check front_end.port against what ls /dev/serial/by-id lists.");

    /// <summary>Refuses a port that is denied or in use. One that is absent may yet be plugged in.</summary>
    public static SerialConnector Connector(string? port)
    {
        var path = Device(port).Path;
        try
        {
            Claim(path)?.Dispose();
        }
        catch (FrontEndException absent) when (absent.Code == FaultCodes.NoDevice)
        {
        }

        return new SerialConnector(path, new SystemClock(), () => new SerialLine(path));
    }

    public int Read(byte[] buffer) => _port.BytesToRead > 0 ? _port.Read(buffer, 0, buffer.Length) : 0;

    public void Write(string text) => _port.Write(text);

    public void Dispose()
    {
        if (_port.IsOpen)
        {
            Ads1298.Attempt(SendOrDiscard);
        }

        Ads1298.Attempt(_port.Dispose);
        _claim?.Dispose();
    }

    private static IDisposable? Claim(string port) => OperatingSystem.IsLinux() ? Device(port).Claim() : null;

    /// <summary>The last words turn the lead-off current off. But closing waits for a hung device for ever.</summary>
    private void SendOrDiscard()
    {
        Thread.Sleep(LastWordsMs);
        if (!SpinWait.SpinUntil(() => _port.BytesToWrite == 0, TimeoutMs))
        {
            _port.DiscardOutBuffer();
        }
    }
}
