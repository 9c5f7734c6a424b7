using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Emulation;

/// <summary>
/// An ADS1298's digital side: pins, opcodes, timing and the one sample that it holds. Times are the board's.
/// </summary>
internal sealed class EmulatedChip
{
    private const double ClockS = 1 / 2.048e6;
    private const double PowerOnS = (1 << 18) * ClockS;
    private const double ReferenceRiseS = 0.15;
    private const int SettlingPeriods = 4;
    private const int FrameBytes = 27;
    private const int StatusBytes = 3;
    private const int TailAt = FrameBytes - 16;

    private readonly ChipRegisters _registers = new();
    private readonly AnalogPath _analog;
    private readonly WiredPatient _patient;
    private readonly double _oscillator;
    private readonly ByteShuffle _toHead;
    private readonly ByteShuffle _toTail;

    // The frame that waits to be read, as its first 16 bytes and its last 16.
    private Vector128<byte> _head;
    private Vector128<byte> _tail;
    private (bool Start, bool Reset, bool PowerDown) _pins;
    private double _resetFellS;
    private double _deafUntilS = PowerOnS;
    private double _referenceOnS;
    private double _firstConversionS;
    private long _conversions;
    private double _rateHz;
    private bool _continuous;
    private bool _started;
    private bool _standby;
    private Electrodes? _wiredFor;

    public EmulatedChip(WiredPatient patient, ChannelSet connected, EmulationOptions options)
    {
        var wiring = options.Wiring;
        _patient = patient;
        (_toHead, _toTail) = (new(at => SourceOf(wiring, at)), new(at => SourceOf(wiring, TailAt + at)));
        _analog = new AnalogPath(_registers, connected, options);
        _oscillator = 1 + options.OscillatorError;

        // A wire that the host does not drive is low.
        _pins = (false, wiring.Reset is null, wiring.PowerDown is null);
        Reset(0);
    }

    /// <summary>What the ID register holds after each of the next resets. Then it is an ADS1298's.</summary>
    public Queue<byte> NextIds { get; } = [];

    /// <summary>Infinite while the chip does not convert.</summary>
    public double NextConversionS { get; private set; } = double.PositiveInfinity;

    public bool DataReadyLow { get; private set; }

    /// <summary>Whether a current flows through any electrode.</summary>
    public bool DrivesLeadOffCurrent =>
        Running && (_registers[ChipRegisters.LoffSensP] | _registers[ChipRegisters.LoffSensN]) != 0;

    private bool Running => _pins is { Reset: true, PowerDown: true };

    public void SetStart(bool high, double nowS)
    {
        if (high != _pins.Start)
        {
            _pins.Start = high;
            Restart(nowS);
        }
    }

    public void SetReset(bool high, double nowS)
    {
        if (high == _pins.Reset)
        {
            return;
        }

        _pins.Reset = high;
        if (!high)
        {
            _resetFellS = nowS;
        }
        else if (nowS - _resetFellS >= 2 * ClockS)
        {
            Reset(nowS);
        }

        Restart(nowS);
    }

    public void SetPowerDown(bool high, double nowS)
    {
        if (high != _pins.PowerDown)
        {
            _pins.PowerDown = high;
            PowerCycle(nowS);
        }
    }

    public void PowerCycle(double nowS)
    {
        _deafUntilS = nowS + PowerOnS;
        Reset(nowS);
    }

    public void Upset(int address, byte value)
    {
        _registers.Write(address, value);
        _wiredFor = null;
    }

    /// <summary>
    /// Makes the conversion that is due, over the one before. False when the patient's recording is over.
    /// </summary>
    public bool Convert(Electrodes off)
    {
        if (!_patient.TryTake(_rateHz, NextConversionS, out var body))
        {
            NextConversionS = double.PositiveInfinity;
            return false;
        }

        if (off != _wiredFor)
        {
            _analog.Rewire(off);
            _wiredFor = off;
        }

        var sinceOnS = NextConversionS - _referenceOnS;
        var referenceShare = sinceOnS >= ReferenceRiseS ? 1 : (float)(sinceOnS / ReferenceRiseS);
        Latch(_analog.Convert(body, (NextConversionS - _firstConversionS) * _oscillator, referenceShare));
        DataReadyLow = true;
        NextConversionS =
            _registers.SingleShot ? double.PositiveInfinity : _firstConversionS + (++_conversions / _rateHz);
        return true;
    }

    /// <summary>One transfer, with CS low throughout.</summary>
    /// <param name="hurried">Whether bytes follow each other faster than a register command is decoded.</param>
    public void Transfer(ReadOnlySpan<byte> input, Span<byte> output, double startS, double endS, bool hurried)
    {
        output.Clear();
        DataReadyLow = false;
        if (!Running || startS < _deafUntilS)
        {
            return;
        }

        if (_continuous)
        {
            ShiftOut(output);
        }

        // CS rises before the last byte is decoded.
        input = input[..Math.Max(0, input.Length - 1)];

        // Bytes are decoded even while a frame goes out, and 00 is the only one that is safe to send then.
        while ((input is [not 0, ..] ? 0 : input.IndexOfAnyExcept((byte)0)) is >= 0 and var at)
        {
            var opcode = input[at];
            input = input[(at + 1)..];
            output = output[(at + 1)..];
            if (opcode is < 0x20 or >= 0x60)
            {
                Execute(opcode, output, endS);
            }
            else if (hurried || input.IsEmpty)
            {
                return;
            }
            else if (!_continuous && !_standby)
            {
                var reading = opcode < 0x40;
                var count = Math.Min((input[0] & 0x1F) + 1, (reading ? output.Length : input.Length) - 1);
                if (reading)
                {
                    ReadRegisters(opcode & 0x1F, output.Slice(1, count));
                }
                else
                {
                    WriteRegisters(opcode & 0x1F, input.Slice(1, count), endS);
                }

                input = input[Math.Min(1 + count, input.Length)..];
                output = output[(1 + count)..];
            }
        }
    }

    // Each channel is its code's three low bytes, the highest first.
    private static int SourceOf(BoardWiring wiring, int at) =>
        at >= StatusBytes && Math.DivRem(at - StatusBytes, 3) is var (input, part)
            ? (sizeof(int) * wiring.Channels[input].Channel()!.Value) + 2 - part
            : ByteShuffle.Nothing;

    private void Execute(byte opcode, Span<byte> output, double nowS)
    {
        switch (opcode)
        {
            case 0x02: // WAKEUP
            case 0x04: // STANDBY
                _standby = opcode == 0x04;
                Restart(nowS);
                break;
            case var _ when _standby:
                break;
            case 0x06: // RESET
                Reset(nowS);
                break;
            case 0x08: // START
            case 0x0A: // STOP
                _started = opcode == 0x08;
                Restart(nowS);
                break;
            case 0x10: // RDATAC
            case 0x11: // SDATAC
                _continuous = opcode == 0x10;
                _deafUntilS = nowS + (4 * ClockS);
                break;
            case 0x12 when !_continuous: // RDATA
                ShiftOut(output);
                break;
        }
    }

    private void ReadRegisters(int first, Span<byte> output)
    {
        for (var i = 0; i < output.Length; i++)
        {
            output[i] = _registers[first + i];
        }
    }

    private void WriteRegisters(int first, ReadOnlySpan<byte> input, double nowS)
    {
        for (var i = 0; i < input.Length; i++)
        {
            var address = first + i;
            _referenceOnS = _registers.ReferenceOn ? _referenceOnS : nowS;
            _registers.Write(address, input[i]);
            _wiredFor = null;
            if (address == ChipRegisters.Config1)
            {
                Restart(nowS);
            }
        }
    }

    private void Reset(double nowS)
    {
        _registers.Reset(Running && NextIds.TryDequeue(out var id) ? id : (byte)0x92);
        (_head, _tail) = (default, default);
        (_continuous, _started, _standby, _wiredFor, DataReadyLow) = (true, false, false, null, false);
        _deafUntilS = Math.Max(_deafUntilS, nowS + (18 * ClockS));
        Restart(nowS);
    }

    private void Restart(double nowS)
    {
        (_rateHz, _conversions) = (_registers.RateHz * _oscillator, 0);
        NextConversionS = _firstConversionS = Running && !_standby && (_started || _pins.Start)
            ? Math.Max(nowS, _deafUntilS) + (SettlingPeriods / _rateHz)
            : double.PositiveInfinity;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Latch(Vector256<int> codes)
    {
        var status = 0xC00000 | (_registers[ChipRegisters.LoffStatP] << 12) | (_registers[ChipRegisters.LoffStatN] << 4)
            | (_registers[ChipRegisters.Gpio] >> 4);
        var (low, high) = (codes.GetLower().AsByte(), codes.GetUpper().AsByte());
        var statusBytes = Vector128.CreateScalar(BinaryPrimitives.ReverseEndianness(status << 8)).AsByte();
        _head = _toHead.Of(low, high) | statusBytes;
        _tail = _toTail.Of(low, high);
    }

    private void ShiftOut(Span<byte> output)
    {
        if (output.Length >= FrameBytes)
        {
            _tail.CopyTo(output[TailAt..]);
            _head.CopyTo(output);
            return;
        }

        for (var at = 0; at < output.Length; at++)
        {
            output[at] = at < TailAt ? _head[at] : _tail[at - TailAt];
        }
    }
}
