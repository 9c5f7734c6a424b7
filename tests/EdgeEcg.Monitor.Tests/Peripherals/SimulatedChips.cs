using System.Buffers.Binary;
using System.Numerics;
using System.Text;

namespace EdgeEcg.Monitor.Tests.Peripherals;

/// <summary>A chip on the simulated I2C bus, which behaves as its data sheet says.</summary>
internal abstract class SimulatedChip
{
    public abstract void Write(ReadOnlySpan<byte> bytes);

    public abstract void Read(Span<byte> bytes);
}

/// <summary>An INA219 with a 0.1 Ω shunt, and the battery on IN+.</summary>
internal sealed class SimulatedIna219 : SimulatedChip
{
    private const ushort AfterReset = 0x399F;

    private ushort _configuration;
    private byte _pointer;

    public double Volts { get; set; } = 3.9;

    /// <summary>Out of the battery.</summary>
    public double Amperes { get; set; } = 0.3;

    public bool Reversed { get; set; }

    public override void Write(ReadOnlySpan<byte> bytes)
    {
        _pointer = bytes[0];
        if (bytes is [0, var high, var low])
        {
            _configuration = high >= 0x80 ? AfterReset : (ushort)((high << 8) | low);
        }
    }

    public override void Read(Span<byte> bytes) => BinaryPrimitives.WriteInt16BigEndian(bytes, (short)(_pointer switch
    {
        0 => _configuration,
        1 => (int)Math.Round((Reversed ? -Amperes : Amperes) * 0.1 / 10e-6),
        2 => ((int)Math.Round((Volts - (Reversed ? 0 : Amperes * 0.1)) / 0.004) << 3) | 0b10,
        _ => 0,
    }));
}

internal sealed class SimulatedLis3Dh : SimulatedChip
{
    private readonly byte[] _registers = new byte[0x40];
    private int _pointer;

    public Vector3 Gs { get; set; } = Vector3.UnitZ;

    public byte Identity { get; init; } = 0x33;

    public void LosePower() => Array.Clear(_registers);

    public override void Write(ReadOnlySpan<byte> bytes)
    {
        _pointer = bytes[0];
        bytes[1..].CopyTo(_registers.AsSpan(_pointer & 0x7F));
    }

    public override void Read(Span<byte> bytes)
    {
        _registers[0x0F] = Identity;
        var countsPerG = 16384 >> ((_registers[0x23] >> 4) & 3);
        for (var axis = 0; axis < 3 && _registers[0x20] >= 0x10; axis++)
        {
            BinaryPrimitives.WriteInt16LittleEndian(
                _registers.AsSpan(0x28 + (2 * axis)), (short)(Gs[axis] * countsPerG));
        }

        // Without the address's top bit, the chip sends one register again and again.
        for (var i = 0; i < bytes.Length; i++)
        {
            bytes[i] = _registers[(_pointer & 0x7F) + (_pointer >= 0x80 ? i : 0)];
        }
    }
}

/// <summary>A DS3231 as it leaves the factory, with its oscillator's stop flag set.</summary>
internal sealed class SimulatedDs3231(TimeProvider time) : SimulatedChip
{
    private readonly byte[] _registers = [.. new byte[0x0E], 0x1C, 0x88, .. new byte[3]];
    private DateTime _setTo = new(2000, 1, 1);
    private long _setAt = time.GetTimestamp();
    private int _century;
    private int _pointer;

    public DateTime Now => _setTo + time.GetElapsedTime(_setAt);

    public bool HasStopped => _registers[0x0F] >= 0x80;

    public void Keep(DateTime now, bool hasStopped = false) =>
        (_setTo, _setAt, _registers[0x0F]) = (now, time.GetTimestamp(), hasStopped ? (byte)0x88 : (byte)0x08);

    public override void Write(ReadOnlySpan<byte> bytes)
    {
        _pointer = bytes[0];
        if (bytes is [0, var s, var min, var h, _, var day, var month, var year])
        {
            _century = month & 0x80;
            Keep(
                new(2000 + Plain(year), Plain(month & 0x1F), Plain(day), Plain(h), Plain(min), Plain(s)), HasStopped);
        }

        bytes[1..].CopyTo(_registers.AsSpan(_pointer));
    }

    public override void Read(Span<byte> bytes)
    {
        var now = Now;
        int[] fields = [now.Second, now.Minute, now.Hour, 1, now.Day, now.Month, now.Year % 100];
        Array.ConvertAll(fields, field => (byte)((field / 10 * 16) + (field % 10))).CopyTo(_registers, 0);
        _registers[5] |= (byte)_century;
        _registers.AsSpan(_pointer, bytes.Length).CopyTo(bytes);
    }

    private static int Plain(int bcd) => (bcd / 16 * 10) + (bcd % 16);
}

/// <summary>An SSD1306 with its panel, which stays dark unless it is set up for that panel.</summary>
internal sealed class SimulatedSsd1306(int rows) : SimulatedChip
{
    private readonly byte[] _memory = new byte[128 * 8];
    private readonly Dictionary<int, byte[]> _commands = [];
    private bool _on;
    private int _at;

    public int Frames { get; private set; }

    public bool IsLit => _on && Is(0x8D, 0x14) && Is(0xA8, rows - 1) && Is(0xDA, rows == 64 ? 0x12 : 0x02)
        && Is(0x20, 0) && _commands.ContainsKey(0xA1) && _commands.ContainsKey(0xC8);

    /// <summary>A line of text for each row of dots.</summary>
    public string Picture
    {
        get
        {
            var picture = new StringBuilder();
            for (var y = 0; y < rows; y++)
            {
                var dots = _memory.Skip(y / 8 * 128).Take(128).Select(column => (column >> (y % 8)) & 1);
                picture.AppendJoin("", dots.Select(dot => IsLit && dot == 1 ? '#' : '.')).Append('\n');
            }

            return picture.ToString();
        }
    }

    public void LosePower()
    {
        _commands.Clear();
        _on = false;
    }

    public override void Write(ReadOnlySpan<byte> bytes)
    {
        if (bytes[0] == 0x40)
        {
            foreach (var column in bytes[1..])
            {
                _memory[_at++] = column;
                if (_at == (_commands[0x22][1] + 1) * 128)
                {
                    (_at, Frames) = (_commands[0x22][0] * 128, Frames + 1);
                }
            }

            return;
        }

        _commands[bytes[1]] = bytes[2..].ToArray();
        _on = bytes[1] == 0xAF || (_on && bytes[1] != 0xAE);
        _at = bytes[1] == 0x22 ? bytes[2] * 128 : _at;
    }

    public override void Read(Span<byte> bytes) => throw new IOException("An SSD1306 cannot be read over I2C.");

    private bool Is(int command, int value) => _commands.GetValueOrDefault(command) is [var only] && only == value;
}
