using System.Collections.Concurrent;
using System.Device.Gpio;
using System.Device.Spi;
using EdgeEcg.Devices.Acquisition;
using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Emulation;

/// <summary>
/// An emulated ADS1298 with its patient and its host's wires, and the mishaps that can befall them. Each can be asked
/// for from any thread, and comes with the next conversion. For an exact moment, ask from within <see cref="At"/>.
/// </summary>
internal sealed class EmulatedBoard
{
    // Linux keeps this many edges of a line for a process that does not collect them.
    private const int KernelEdgeQueue = 16;

    private readonly WiredPatient _patient;
    private readonly BoardWiring _wiring;
    private readonly ConcurrentQueue<(double AtS, Action Act)> _asked = new();
    private readonly PriorityQueue<Action, (double AtS, long Order)> _planned = new();
    private volatile Electrodes _electrodesOff;
    private volatile bool _dataReadyCut;
    private volatile bool _anyAsked;
    private long _plans;
    private int _garbledTransfers;
    private long _edgesToDrop;
    private int _queuedEdges;
    private double _edgesHeldUntilS;

    internal EmulatedBoard(IFrameSource patient, EmulationOptions options)
    {
        options.Validate();
        _wiring = options.Wiring;
        _patient = new WiredPatient(patient, options.FreeRunning ? 500 * (1 + options.OscillatorError) : null);
        Chip = new EmulatedChip(_patient, patient.Montage.Fitted, options);
        Clock = new BoardClock(this, options.Speed, options.FreeRunning);
        RunsAtMaxSpeed = double.IsInfinity(options.Speed);
    }

    internal event Action? DataReadyFell;

    internal event Action? RecordingEnded;

    public Electrodes ElectrodesOff
    {
        get => _electrodesOff;
        set => _electrodesOff = value;
    }

    /// <summary>Whether the DRDY wire is broken, so that the chip seems silent.</summary>
    public bool DataReadyCut
    {
        get => _dataReadyCut;
        set => _dataReadyCut = value;
    }

    internal EmulatedChip Chip { get; }

    internal BoardClock Clock { get; }

    internal bool RunsAtMaxSpeed { get; }

    internal double NextEventS =>
        _queuedEdges > 0 && _edgesHeldUntilS < Chip.NextConversionS ? _edgesHeldUntilS : Chip.NextConversionS;

    /// <summary>Acts on the acquiring thread, just before the sample at a time of the recording is converted.</summary>
    public void At(double recordingS, Action<EmulatedBoard> act) => Ask(recordingS, () => act(this));

    /// <summary>Keeps the acquiring thread from running, while the chip overwrites its samples.</summary>
    public void StallReader(TimeSpan time) => Ask(0, () => Clock.Stall(time.TotalSeconds));

    /// <summary>Holds DRDY's edges back. The first 16 then come in a burst, and the rest never.</summary>
    public void StallEdges(TimeSpan time) => Ask(0, () => _edgesHeldUntilS = Clock.NowS + time.TotalSeconds);

    /// <summary>Loses DRDY's next edges, but none after the lines are opened anew.</summary>
    public void DropEdges(long count) => Ask(0, () => _edgesToDrop = count);

    /// <summary>A discharge that changes one register, while the chip goes on converting.</summary>
    public void UpsetRegister(int address, byte value) => Ask(0, () => Chip.Upset(address, value));

    /// <summary>Shifts what the chip sends in the next transfers by one bit.</summary>
    public void GarbleTransfers(int count) => Ask(0, () => _garbledTransfers = count);

    /// <summary>A dip in the supply: the chip forgets its registers and stops converting.</summary>
    public void BrownOut() => Ask(0, () => Chip.PowerCycle(Clock.NowS));

    internal SpiDevice OpenSpi(SpiConnectionSettings settings) => new EmulatedSpiDevice(this, settings);

    internal GpioController OpenGpio()
    {
        _edgesToDrop = 0;
        return new GpioController(new EmulatedGpioDriver(this, _wiring));
    }

    internal Ads1298 OpenChip(Ads1298Settings settings, IHostClock clock) =>
        new(OpenSpi(Ads1298.SpiSettings(settings)), OpenGpio(), settings, shouldDispose: true, clock);

    internal bool TakeGarbledTransfer() => _garbledTransfers > 0 && _garbledTransfers-- > 0;

    /// <summary>Does the one thing that is due at a time: a conversion, or else the delivery of a late edge.</summary>
    internal void RunEvent(double dueS)
    {
        if (dueS < Chip.NextConversionS)
        {
            _queuedEdges--;
            DataReadyFell?.Invoke();
            return;
        }

        if (_anyAsked || _planned.Count > 0)
        {
            RunPlans();
        }

        if (dueS < Chip.NextConversionS)
        {
            return;
        }

        if (!Chip.Convert(_electrodesOff))
        {
            RecordingEnded?.Invoke();
        }
        else if (_dataReadyCut || (_edgesToDrop > 0 && _edgesToDrop-- > 0))
        {
            return;
        }
        else if (dueS < _edgesHeldUntilS)
        {
            _queuedEdges = Math.Min(_queuedEdges + 1, KernelEdgeQueue);
        }
        else
        {
            DataReadyFell?.Invoke();
        }
    }

    internal void RunPlans()
    {
        // The tolerance keeps a time such as 0.1 + 0.2 on its own sample.
        const double ToleranceS = 1e-7;
        while (true)
        {
            if (_anyAsked)
            {
                _anyAsked = false;
                Interlocked.MemoryBarrier();
                while (_asked.TryDequeue(out var asked))
                {
                    _planned.Enqueue(asked.Act, (asked.AtS, _plans++));
                }
            }

            if (!_planned.TryPeek(out _, out var plan) || plan.AtS > _patient.PositionS(Clock.NowS) + ToleranceS)
            {
                return;
            }

            _planned.Dequeue()();
        }
    }

    private void Ask(double recordingS, Action act)
    {
        _asked.Enqueue((recordingS, act));
        _anyAsked = true;
    }
}
