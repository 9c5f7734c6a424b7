using System.Text;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Emulation;

/// <summary>
/// A Cyton's firmware 3, with RA on SRB2 and the other electrodes on the negative inputs. It starts as another program
/// might have left it: streaming, at gain 24, with a lead-off current on. It shares nothing with the link.
/// </summary>
internal sealed class EmulatedCyton(IFrameSource patient, EmulationOptions options) : IEmulatedFirmware
{
    private const double ResetS = 0.5;
    private const int TopCode = 0x7FFFFF;
    private const string DefaultSetting = "060110";

    private static readonly int[] Gains = [1, 2, 4, 6, 8, 12, 24];

    private readonly double _rateHz = 250 * (1 + options.OscillatorError);
    private readonly WiredPatient _patient = new(patient, 250 * (1 + options.OscillatorError));
    private readonly string[] _settings = [.. Enumerable.Repeat(DefaultSetting, Frame.Channels)];
    private readonly Random _noise = new(options.Seed);
    private readonly List<byte> _sent = [];
    private string _received = "";
    private double? _resetEndsS;
    private bool _streaming = true;
    private bool _testSource;
    private bool _daisyOn;
    private long _conversions;
    private byte _counter;

    public bool HasDaisy { get; init; }

    public byte ChipId { get; set; } = 0x3E;

    public Electrodes ElectrodesOff { get; set; }

    public bool DrivesLeadOffCurrent { get; private set; } = true;

    public void Receive(ReadOnlySpan<byte> bytes) => _received += Encoding.Latin1.GetString(bytes);

    public byte[] RunUntil(double nowS)
    {
        for (; _conversions / _rateHz <= nowS; _conversions++)
        {
            if (_streaming && _patient.TryTake(_rateHz, _conversions / _rateHz, out var body))
            {
                SendPacket(body);
            }
        }

        if (nowS >= _resetEndsS)
        {
            _resetEndsS = null;
            Say($"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x{ChipId:X}\n"
                + (_daisyOn ? "On Daisy ADS1299 Device ID: 0x3E\n" : "")
                + "LIS3DH Device ID: 0x33\nFirmware: v3.1.2\n");
        }

        while (_resetEndsS is null && _received is [var command, ..] && (command != 'x' || _received.Length >= 9))
        {
            Obey(command, nowS);
            _received = _received[(command == 'x' ? 9 : 1)..];
        }

        byte[] sent = [.. _sent];
        _sent.Clear();
        return sent;
    }

    private void Obey(char command, double nowS)
    {
        switch (command)
        {
            case 'b' or 's':
                _streaming = command == 'b';
                break;
            case 'v':
                Array.Fill(_settings, DefaultSetting);
                (_resetEndsS, _streaming, _testSource, _daisyOn) = (nowS + ResetS, false, false, HasDaisy);
                DrivesLeadOffCurrent = false;
                break;
            case 'c':
                _daisyOn = false;
                Say("daisy removed");
                break;
            case '-':
                _testSource = true;
                Say("Success: Configured internal test signal.");
                break;
            case 'z':
                DrivesLeadOffCurrent = true;
                break;
            case 'x' when _received[8] == 'X':
                _settings[_received[1] - '1'] = _received[2..8];
                Say($"Success: Channel set for {_received[1]}");
                break;
        }
    }

    private void Say(string text) => _sent.AddRange(_streaming ? [] : Encoding.ASCII.GetBytes(text + "$$$"));

    private void SendPacket(Frame body)
    {
        _sent.AddRange([0xA0, _counter]);
        for (var channel = 0; channel < Frame.Channels; channel++)
        {
            var setting = _settings[channel];
            var microvolts = setting[0] == '1' || (_daisyOn && _counter % 2 == 0) ? 0 : InputUv(body, channel);
            microvolts += options.ConverterNoiseUv * Math.Sqrt(12) * (_noise.NextDouble() - 0.5);
            var exact = microvolts * Gains[setting[1] - '0'] * TopCode / 4.5e6;
            var code = double.IsNaN(exact) ? TopCode : (int)Math.Clamp(Math.Round(exact), -TopCode - 1, TopCode);
            _sent.AddRange([(byte)(code >> 16), (byte)(code >> 8), (byte)code]);
        }

        _sent.AddRange([.. new byte[6], 0xC0]);
        _counter++;
    }

    // NaN floats to the rail.
    private double InputUv(Frame body, int channel)
    {
        var setting = _settings[channel];
        if (setting[2] != '0')
        {
            return setting[2] == '5' && _testSource ? (_conversions % 256 < 128 ? 1875 : -1875) : 0;
        }

        var loose = (ElectrodesOff & (Electrodes.RA | ElectrodeWiring.PositiveOf(channel))) != 0;
        var terminalUv = channel < 2 ? 0 : (body[Lead.I] + body[Lead.II]) / 3;
        var offsetUv = 1000 * options.ElectrodeOffsetMv * (channel - 3.5) / 3.5;
        return loose || setting[4] != '1' ? double.NaN : offsetUv - (body[channel] + terminalUv);
    }
}
