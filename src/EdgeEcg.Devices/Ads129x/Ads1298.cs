using System.Device.Gpio;
using System.Device.Spi;
using EdgeEcg.Devices.Acquisition;
using EdgeEcg.Devices.Linux;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Ads129x;

/// <summary>
/// Texas Instruments' ADS1298, an ECG front end with eight 24-bit channels. Use it from one thread at a time.
/// <see cref="LiveFrontEnd"/> keeps up with its samples.
/// </summary>
public sealed class Ads1298 : IDisposable
{
    public const int RateHz = 500;

    // The chip needs 128 ms after power-up, and its VCAP1 has been seen to need 500 ms.
    private const double PowerUpS = 1;

    // Well over the longest wait that a pulse or a command asks for: 18 clock periods, 9 µs.
    private const double CommandS = 0.0001;
    private const int IdAttempts = 5;
    private const double IdRetryS = 0.2;

    // The chip decodes a byte in the 4 clock periods after it, and only while CS is still low. SpiDevice cannot delay
    // CS, so a byte that is no opcode follows the last one that counts.
    private const byte Idle = 0;

    private readonly SpiDevice _spi;
    private readonly GpioController _gpio;
    private readonly bool _shouldDispose;
    private readonly RegisterPlan _plan;
    private readonly FrameDecoder _decoder;
    private readonly byte[] _readData = [(byte)Command.ReadData, .. new byte[FrameDecoder.FrameBytes]];
    private readonly byte[] _data = new byte[1 + FrameDecoder.FrameBytes];
    private readonly byte[] _readRegisters =
        [(byte)Command.ReadRegisters, RegisterPlan.Registers - 1, .. new byte[RegisterPlan.Registers]];

    private readonly byte[] _registers = new byte[2 + RegisterPlan.Registers];
    private readonly List<int> _openPins = [];
    private bool _powered;
    private bool _disposed;

    /// <param name="spi">Opened with <see cref="SpiSettings"/>. The binding disposes it.</param>
    /// <param name="shouldDispose">Whether the binding disposes <paramref name="gpio"/> too.</param>
    public Ads1298(SpiDevice spi, GpioController gpio, Ads1298Settings? settings = null, bool shouldDispose = true)
        : this(spi, gpio, settings ?? new(), shouldDispose, new SystemClock())
    {
    }

    internal Ads1298(SpiDevice spi, GpioController gpio, Ads1298Settings settings, bool shouldDispose, IHostClock clock)
    {
        settings.Validate();
        (_spi, _gpio, Settings, _shouldDispose, Clock) = (spi, gpio, settings, shouldDispose, clock);
        var map = new ChannelMap(settings);
        Fitted = map.Fitted;
        _plan = new RegisterPlan(settings, map);
        _decoder = new FrameDecoder(map, settings.Gain);
    }

    /// <summary>
    /// Raised by the GPIO driver, on one thread, for each conversion, perhaps late. A handler must not throw.
    /// </summary>
    public event Action? DataReady;

    public Ads1298Settings Settings { get; }

    public ChannelSet Fitted { get; }

    /// <summary>Whether a conversion has ended since the last transfer of any kind.</summary>
    public bool IsDataReady
    {
        get
        {
            try
            {
                return _gpio.Read(Settings.DataReadyPin) == PinValue.Low;
            }
            catch (Exception error) when (IsDriverError(error))
            {
                throw PinFault(Settings.DataReadyPin, error);
            }
        }
    }

    /// <summary>What the ID register held at the last reset.</summary>
    public byte Id { get; private set; }

    internal IHostClock Clock { get; }

    /// <summary>The chip speaks mode 1, which is not .NET's default.</summary>
    public static SpiConnectionSettings SpiSettings(Ads1298Settings settings) =>
        new(settings.SpiBus, settings.ChipSelect) { Mode = SpiMode.Mode1, ClockFrequency = settings.SpiClockHz };

    /// <summary>
    /// Powers the chip up, resets it and checks its ID, several times if need be. It then takes commands.
    /// </summary>
    /// <exception cref="FrontEndException">No ADS1298 answers.</exception>
    public void Reset(CancellationToken cancellationToken = default)
    {
        PowerUp(cancellationToken);
        for (var attempt = 1; ; attempt++)
        {
            if (Settings.ResetPin is { } pin)
            {
                Drive(pin, PinValue.Low);
                Clock.Sleep(CommandS, cancellationToken);
                Drive(pin, PinValue.High);
                Clock.Sleep(CommandS, cancellationToken);
            }
            else
            {
                Send(Command.Reset);
            }

            // The chip wakes up streaming, and ignores register access until told to stop.
            Send(Command.StopReadingContinuously);
            Id = ReadRegisters(Register.Id, 1)[0];
            if (ChipId.IsAds1298(Id))
            {
                return;
            }

            if (attempt == IdAttempts)
            {
                throw ChipId.Refuse(Id, LinuxBoard.SpiPath(Settings), _spi.ConnectionSettings.Mode);
            }

            Clock.Sleep(IdRetryS, cancellationToken);
        }
    }

    /// <summary>
    /// After a reset, sets up channels, right-leg drive, Wilson's terminal and lead-off, and reads them back.
    /// </summary>
    /// <exception cref="FrontEndException">A register did not keep its value.</exception>
    public void Configure(CancellationToken cancellationToken = default)
    {
        WriteRegisters(Register.Config3, [_plan[Register.Config3]]);
        Clock.Sleep(RegisterPlan.ReferenceSettlingS, cancellationToken);
        WriteRegisters(Register.Config1, _plan.From(Register.Config1));
        if (CheckRegisters() is { } fault)
        {
            throw fault.ToException();
        }
    }

    /// <summary>Reads the set-up back, and names any difference. Like any transfer, it raises DRDY.</summary>
    public FrontEndFault? CheckRegisters()
    {
        Transfer(_readRegisters, _registers);
        return _plan.Check(_registers.AsSpan(2));
    }

    public void StartConversions() => Send(Command.Start);

    public void StopConversions() => Send(Command.Stop);

    /// <summary>Reads the newest sample. A clipped channel is NaN. False when the transfer was garbled.</summary>
    public bool TryReadFrame(out Frame frame, out Electrodes off)
    {
        // Unlike continuous reading, RDATA may overlap the next conversion without mixing two samples.
        Transfer(_readData, _data);
        return _decoder.TryDecode(_data.AsSpan(1), out frame, out off);
    }

    public byte[] ReadRegisters(Register first, int count)
    {
        var reply = new byte[2 + count];
        Transfer([.. RegisterCommand(Command.ReadRegisters, first, count), .. new byte[count]], reply);
        return reply[2..];
    }

    public void WriteRegisters(Register first, ReadOnlySpan<byte> values) => Transfer(
        [.. RegisterCommand(Command.WriteRegisters, first, values.Length), .. values, Idle],
        new byte[3 + values.Length]);

    /// <summary>
    /// Powers the chip down, which stops the lead-off current too, and lets go of the bus and the pins.
    /// </summary>
    public void Dispose()
    {
        if (_disposed)
        {
            return;
        }

        _disposed = true;
        if (_powered)
        {
            // A reset stops conversions and currents on a board that has no PWDN wire too.
            Attempt(() => Send(Command.Reset));
            if (Settings.PowerDownPin is { } pin)
            {
                Attempt(() => Drive(pin, PinValue.Low));
            }
        }

        if (_openPins.Contains(Settings.DataReadyPin))
        {
            Attempt(() => _gpio.UnregisterCallbackForPinValueChangedEvent(Settings.DataReadyPin, OnDataReady));
        }

        _openPins.ForEach(pin => Attempt(() => _gpio.ClosePin(pin)));
        Attempt(_spi.Dispose);
        if (_shouldDispose)
        {
            Attempt(_gpio.Dispose);
        }
    }

    internal static bool IsDriverError(Exception error) => error is IOException or UnauthorizedAccessException
        or InvalidOperationException or ArgumentException or NotSupportedException;

    /// <summary>For letting go: hardware that has failed was reported then, and the next step must run.</summary>
    internal static void Attempt(Action step)
    {
        try
        {
            step();
        }
        catch (Exception error) when (IsDriverError(error))
        {
        }
    }

    private static byte[] RegisterCommand(Command command, Register first, int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative((int)first);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, RegisterPlan.Registers - (int)first);
        return [(byte)((int)command | (int)first), (byte)(count - 1)];
    }

    private static FrontEndException PinFault(int pin, Exception error) => new(
        $"Cannot use GPIO line {pin} for the ADS1298 ({error.Message.TrimEnd('.')}). Check the pin settings, and " +
        "with gpioinfo that no other program or overlay holds the line.",
        error);

    private void PowerUp(CancellationToken cancellationToken)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        if (_powered)
        {
            return;
        }

        Open(Settings.StartPin, pin => _gpio.OpenPin(pin, PinMode.Output, PinValue.Low));
        Open(Settings.ResetPin, pin => _gpio.OpenPin(pin, PinMode.Output, PinValue.High));
        Open(Settings.PowerDownPin, pin => _gpio.OpenPin(pin, PinMode.Output, PinValue.High));
        Open(Settings.DataReadyPin, pin =>
        {
            // WaitForEvent would miss the edges between its calls.
            _gpio.OpenPin(pin, PinMode.Input);
            _gpio.RegisterCallbackForPinValueChangedEvent(pin, PinEventTypes.Falling, OnDataReady);
        });
        Clock.Sleep(PowerUpS, cancellationToken);
        _powered = true;
    }

    private void Open(int? wired, Action<int> open)
    {
        if (wired is { } pin && !_openPins.Contains(pin))
        {
            UsePin(pin, open);
            _openPins.Add(pin);
        }
    }

    private void Drive(int pin, PinValue level) => UsePin(pin, line => _gpio.Write(line, level));

    private static void UsePin(int pin, Action<int> use)
    {
        try
        {
            use(pin);
        }
        catch (Exception error) when (IsDriverError(error))
        {
            throw PinFault(pin, error);
        }
    }

    private void OnDataReady(object sender, PinValueChangedEventArgs edge) => DataReady?.Invoke();

    private void Send(Command command)
    {
        Transfer([(byte)command, Idle], stackalloc byte[2]);
        Clock.Sleep(CommandS, CancellationToken.None);
    }

    private void Transfer(ReadOnlySpan<byte> sent, Span<byte> received)
    {
        try
        {
            _spi.TransferFullDuplex(sent, received);
        }
        catch (Exception error) when (IsDriverError(error))
        {
            throw new FrontEndException(
                $"An SPI transfer to the ADS1298 failed ({error.Message.TrimEnd('.')}). Check that " +
                $"{LinuxBoard.SpiPath(Settings)} is still there, and that its controller has SPI mode 1.",
                error);
        }
    }
}
