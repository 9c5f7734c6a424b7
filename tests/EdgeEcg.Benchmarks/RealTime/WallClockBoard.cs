using System.Device.Gpio;
using System.Device.Spi;
using EdgeEcg.Devices.Acquisition;
using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Devices.Linux;
using EdgeEcg.Signals;
using Microsoft.Win32.SafeHandles;

namespace EdgeEcg.Benchmarks.RealTime;

/// <summary>
/// The emulated chip, held to the wall clock so that it overwrites what a late host has not read. It lies under the
/// real GPIO driver, and a kernel timer stands for DRDY's interrupt: no pause of this process holds the edges up.
/// </summary>
internal sealed class WallClockBoard : SpiDevice
{
    private readonly Ads1298Settings _settings;
    private readonly ReadLog _log;
    private readonly EmulatedBoard _board;
    private readonly SpiDevice _spi;
    private readonly GpioController _pins;
    private readonly Dictionary<nint, int> _lines = [];
    private readonly double _originS = KernelTimer.NowS;
    private int _dataReadyTimer;
    private bool _ticking;

    public WallClockBoard(IFrameSource patient, Ads1298Settings settings, ReadLog log)
    {
        (_settings, _log) = (settings, log);
        _board = new EmulatedBoard(patient, new() { FreeRunning = true, Speed = EmulationOptions.MaxSpeed });
        (_spi, _pins) = (_board.OpenSpi(Ads1298.SpiSettings(settings)), _board.OpenGpio());
        _board.DataReadyFell += () => log.NoteConversion(_board.Clock.NowS);
    }

    public override SpiConnectionSettings ConnectionSettings => _spi.ConnectionSettings;

    /// <summary>As <see cref="LinuxBoard.Open"/>.</summary>
    public Ads1298 Open(Ads1298Settings settings, IHostClock clock)
    {
        var driver = new KernelGpioDriver(new SafeFileHandle(KernelTimer.Open(), true), 54, Control);
        return LinuxBoard.Bind(this, driver, settings, clock);
    }

    public override void Read(Span<byte> buffer) => throw new NotSupportedException();

    public override void Write(ReadOnlySpan<byte> buffer) => throw new NotSupportedException();

    public override void TransferFullDuplex(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer)
    {
        var nowS = CatchUp();
        if (writeBuffer[0] == (byte)Command.ReadData)
        {
            _log.NoteRead(nowS);
        }

        _spi.TransferFullDuplex(writeBuffer, readBuffer);
        if (double.IsFinite(_board.Chip.NextConversionS) != _ticking)
        {
            _ticking = !_ticking;
            KernelTimer.TickFrom(_dataReadyTimer, _originS + _board.Chip.NextConversionS);
        }
    }

    private double CatchUp()
    {
        var nowS = KernelTimer.NowS - _originS;
        _board.Clock.Sleep(Math.Max(0, nowS - _board.Clock.NowS), CancellationToken.None);
        return nowS;
    }

    // The three requests of linux/gpio.h that a line makes. Each line is a timer, whose count reads as a falling edge.
    private int Control(SafeFileHandle file, uint request, Span<byte> argument)
    {
        CatchUp();
        switch (request & 0xFF)
        {
            case 0x07:
                var (line, timer) = (argument[0], KernelTimer.Open());
                _lines[timer] = line;
                BitConverter.TryWriteBytes(argument[588..], timer);
                _dataReadyTimer = line == _settings.DataReadyPin ? timer : _dataReadyTimer;
                if (_pins.IsPinOpen(line))
                {
                    _pins.ClosePin(line);
                }

                _ = line == _settings.DataReadyPin
                    ? _pins.OpenPin(line, PinMode.Input)
                    : _pins.OpenPin(line, PinMode.Output, argument[328]);
                return 0;
            case 0x0E:
                argument[0] = (byte)_pins.Read(_lines[file.DangerousGetHandle()]);
                return 0;
            default:
                _pins.Write(_lines[file.DangerousGetHandle()], argument[0]);
                return 0;
        }
    }
}
