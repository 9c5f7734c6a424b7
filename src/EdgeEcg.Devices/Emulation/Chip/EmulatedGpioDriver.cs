using System.Device.Gpio;

namespace EdgeEcg.Devices.Emulation;

/// <summary>A Raspberry Pi's header, with an emulated chip's pins on four of its lines.</summary>
internal sealed class EmulatedGpioDriver(EmulatedBoard board, BoardWiring wiring) : GpioDriver
{
    private const int Lines = 54;

    private readonly PinMode[] _modes = new PinMode[Lines];
    private readonly bool[] _high = new bool[Lines];
    private readonly PinValueChangedEventArgs _edge = new(PinEventTypes.Falling, wiring.DataReady);
    private PinChangeEventHandler? _onDataReady;

    protected override int PinCount => Lines;

    protected override void OpenPin(int pinNumber)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(pinNumber);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(pinNumber, Lines);
    }

    protected override void ClosePin(int pinNumber) => _modes[pinNumber] = PinMode.Input;

    protected override void SetPinMode(int pinNumber, PinMode mode) => _modes[pinNumber] = mode;

    protected override PinMode GetPinMode(int pinNumber) => _modes[pinNumber];

    protected override bool IsPinModeSupported(int pinNumber, PinMode mode) => true;

    protected override PinValue Read(int pinNumber) =>
        pinNumber == wiring.DataReady ? board.DataReadyCut || !board.Chip.DataReadyLow : _high[pinNumber];

    protected override void Write(int pinNumber, PinValue value)
    {
        if (_modes[pinNumber] != PinMode.Output)
        {
            throw new InvalidOperationException($"Line {pinNumber} is not an output.");
        }

        var (high, nowS) = (_high[pinNumber] = value == PinValue.High, board.Clock.NowS);
        if (pinNumber == wiring.Start)
        {
            board.Chip.SetStart(high, nowS);
        }
        else if (pinNumber == wiring.Reset)
        {
            board.Chip.SetReset(high, nowS);
        }
        else if (pinNumber == wiring.PowerDown)
        {
            board.Chip.SetPowerDown(high, nowS);
        }
    }

    protected override WaitForEventResult WaitForEvent(
        int pinNumber, PinEventTypes eventTypes, CancellationToken cancellationToken) =>
        throw new NotSupportedException("Waiting misses the edges between two calls. Register a callback.");

    protected override void AddCallbackForPinValueChangedEvent(
        int pinNumber, PinEventTypes eventTypes, PinChangeEventHandler callback)
    {
        if (pinNumber == wiring.DataReady && eventTypes.HasFlag(PinEventTypes.Falling))
        {
            board.DataReadyFell += _onDataReady is null ? DeliverEdge : null;
            _onDataReady += callback;
        }
    }

    protected override void RemoveCallbackForPinValueChangedEvent(int pinNumber, PinChangeEventHandler callback)
    {
        if (pinNumber == wiring.DataReady)
        {
            _onDataReady -= callback;
            board.DataReadyFell -= _onDataReady is null ? DeliverEdge : null;
        }
    }

    private void DeliverEdge() => _onDataReady?.Invoke(this, _edge);
}
