using System.Device.Gpio;
using System.Device.Spi;
using System.Text;
using System.Text.Json;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Emulation;

/// <summary>
/// The HackEEG firmware's behaviour, over the emulated chip's bus and pins: its three modes, its slow reset that leaves
/// START high and the 4 V reference on, and its refusal to stream shorted inputs. It shares nothing with the link.
/// </summary>
internal sealed class EmulatedHackEeg : IEmulatedFirmware
{
    private const double ResetS = 1.1;

    private readonly SpiDevice _spi;
    private readonly GpioController _gpio;
    private readonly BoardWiring _wiring;
    private readonly List<byte> _sent = [];
    private string _received = "";
    private string _mode = "text";
    private double? _resetEndsS = ResetS;
    private bool _booted;
    private bool _streaming;
    private uint _number;

    public EmulatedHackEeg(IFrameSource patient, EmulationOptions options)
    {
        Board = new EmulatedBoard(patient, options with { FreeRunning = true, Speed = EmulationOptions.MaxSpeed });
        _spi = Board.OpenSpi(new SpiConnectionSettings(0) { Mode = SpiMode.Mode1, ClockFrequency = 4_000_000 });
        (_gpio, _wiring) = (Board.OpenGpio(), options.Wiring);
        _gpio.OpenPin(_wiring.Start!.Value, PinMode.Output, PinValue.Low);
        _gpio.OpenPin(_wiring.Reset!.Value, PinMode.Output, PinValue.High);
        _gpio.OpenPin(_wiring.PowerDown!.Value, PinMode.Output, PinValue.High);
        _gpio.OpenPin(_wiring.DataReady, PinMode.Input);
        _gpio.RegisterCallbackForPinValueChangedEvent(_wiring.DataReady, PinEventTypes.Falling, (_, _) => SendSample());
    }

    /// <summary>An edge that is dropped there is a sample that the firmware was too busy to read or count.</summary>
    public EmulatedBoard Board { get; }

    /// <summary>What the microsecond counter held at power-up.</summary>
    public uint FirstMicroseconds { get; init; }

    public bool DrivesLeadOffCurrent => Board.Chip.DrivesLeadOffCurrent;

    private uint Microseconds => unchecked(FirstMicroseconds + (uint)(long)(Board.Clock.NowS * 1e6));

    public void Receive(ReadOnlySpan<byte> bytes) => _received += Encoding.Latin1.GetString(bytes);

    public byte[] RunUntil(double nowS)
    {
        Board.Clock.Sleep(Math.Max(0, nowS - Board.Clock.NowS), CancellationToken.None);
        if (nowS >= _resetEndsS)
        {
            EndReset();
        }

        // The text parser takes all that has come, even after a command that leaves its mode.
        var asText = _mode == "text";
        while (_resetEndsS is null && _received.Split('\n', 2) is [var line, var rest])
        {
            _received = rest;
            Obey(line.Trim(), asText);
        }

        byte[] sent = [.. _sent];
        _sent.Clear();
        return sent;
    }

    private void EndReset()
    {
        Transfer(0x11);
        Transfer(0x54, 0, 0x00);
        Transfer(0x43, 0, 0xE0);
        _gpio.Write(_wiring.Start!.Value, PinValue.High);
        _resetEndsS = null;
        if (_booted)
        {
            Reply(200);
        }
        else
        {
            _sent.AddRange("Ready\r\n"u8);
        }

        _booted = true;
    }

    private void Obey(string line, bool asText)
    {
        if (line == "")
        {
            return;
        }

        if (asText)
        {
            Obey(line is "jsonlines" or "messagepack" ? line : "", []);
            return;
        }

        try
        {
            using var json = JsonDocument.Parse(line);
            Obey(
                json.RootElement.GetProperty("COMMAND").GetString(),
                [.. json.RootElement.GetProperty("PARAMETERS").EnumerateArray().Select(value => value.GetByte())]);
        }
        catch (JsonException)
        {
            Reply(400);
        }
    }

    private void Obey(string? command, byte[] parameters)
    {
        long? data = null;
        switch (command)
        {
            case "jsonlines" or "messagepack":
                _mode = command;
                break;
            case "micros":
                data = Microseconds;
                break;
            case "reset":
                Transfer(0x06);
                _resetEndsS = Board.Clock.NowS + ResetS;
                return;
            case "start":
                Transfer(0x08);
                _number = 0;
                break;
            case "rdatac" when !_streaming && Transfer([0x25, 7, .. new byte[8]])[2..].All(set => (set & 7) == 1):
                Reply(502);
                return;
            case "rdatac" or "sdatac":
                _streaming = command == "rdatac";
                Transfer(_streaming ? (byte)0x10 : (byte)0x11);
                break;
            case "rreg":
                data = Transfer((byte)(0x20 | parameters[0]), 0, 0)[2];
                break;
            case "wreg":
                Transfer((byte)(0x40 | parameters[0]), 0, parameters[1]);
                break;
            default:
                Reply(406);
                return;
        }

        Reply(200, data);
    }

    private void Reply(int status, long? data = null)
    {
        var (text, more) = (status == 200 ? "Ok" : "Error", data is null ? "" : $",\"DATA\":{data}");
        _sent.AddRange(Encoding.ASCII.GetBytes(_mode == "text"
            ? $"{status} {text}\r\n"
            : $"{{\"STATUS_CODE\":{status},\"STATUS_TEXT\":\"{text}\"{more}}}\r\n"));
    }

    private byte[] Transfer(params byte[] bytes)
    {
        // One more byte stands for the wait that the chip needs before CS rises.
        var reply = new byte[bytes.Length + 1];
        _spi.TransferFullDuplex([.. bytes, 0], reply);
        Board.Clock.Spend(5e-6);
        return reply[..^1];
    }

    private void SendSample()
    {
        if (!_streaming || _resetEndsS is not null)
        {
            return;
        }

        byte[] payload =
            [.. BitConverter.GetBytes(Microseconds), .. BitConverter.GetBytes(_number++), .. Transfer(new byte[27])];
        _sent.AddRange(_mode == "messagepack"
            ? [.. Convert.FromHexString("82A143CCC8A144C423"), .. payload]
            : Encoding.ASCII.GetBytes($"{{\"C\":200,\"D\":\"{Convert.ToBase64String(payload)}\"}}\n"));
    }
}
