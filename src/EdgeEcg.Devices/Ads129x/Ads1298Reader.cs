using EdgeEcg.Devices.Acquisition;

namespace EdgeEcg.Devices.Ads129x;

/// <summary>Reads a chip that is set up at each DRDY edge, and watches that it stays set up.</summary>
internal sealed class Ads1298Reader
{
    // Silence is 2 s of waits that ran out. The clock would take a stall of the whole process for silence too.
    private const double WaitS = 0.1;
    private const int SilentWaits = 20;
    private const int FruitlessReads = 2 * Ads1298.RateHz;

    // Late edges wake the reader fewer times than this before the next conversion.
    private const int LongestBurst = 100;

    // Five times a second, for 1 % more transfers.
    private const int ReadsBetweenChecks = Ads1298.RateHz / 5;

    private readonly Ads1298 _chip;
    private readonly LinkFaults _faults;
    private long _edges;
    private bool _registersDoubted;

    public Ads1298Reader(Ads1298 chip)
    {
        (_chip, _faults) = (chip, FaultsOf(chip.Settings));
        chip.DataReady += () =>
        {
            // Only the driver's thread writes it.
            Volatile.Write(ref _edges, _edges + 1);
            chip.Clock.Wake();
        };
    }

    public static LinkFaults FaultsOf(Ads1298Settings settings) => new(
        Silent: new(
            FaultCodes.NoDataReady,
            "The ADS1298 signals no samples. Check the battery and the chip's supply, and the wire from DRDY to " +
            $"GPIO line {settings.DataReadyPin}."),
        Garbled: new(
            FaultCodes.GarbledFrames,
            "The ADS1298's frames arrive garbled. Check the ground and the DOUT, SCLK and DRDY wires, or lower " +
            $"{nameof(settings.SpiClockHz)}."),
        Losing: new(
            FaultCodes.LosingSamples,
            "The ADS1298's samples are not all read in time. Allow real-time priority, stop other busy programs, " +
            "and check the DRDY wire. A host that cannot keep up needs a serial front end."));

    /// <summary>Converts and reads until it is stopped, which the clock's wake makes it notice.</summary>
    /// <exception cref="FrontEndException">The chip went silent, sends nonsense, or lost its set-up.</exception>
    public void Run(ISampleSink sink, CancellationToken stop)
    {
        var sequencer = new SampleSequencer(sink);
        var handled = Volatile.Read(ref _edges);
        _registersDoubted = false;
        try
        {
            _chip.StartConversions();
            Acquire(sequencer, sink, handled, stop);
        }
        finally
        {
            sequencer.Flush();
        }

        _chip.StopConversions();
    }

    private void Acquire(SampleSequencer sequencer, ISampleSink sink, long handled, CancellationToken stop)
    {
        var clock = _chip.Clock;
        var (fruitless, silent, sinceCheck) = (0, 0, 0);
        while (true)
        {
            var edges = Volatile.Read(ref _edges) - handled;
            if (edges == 0 && !stop.IsCancellationRequested)
            {
                if (!clock.WaitForWake(WaitS) && Volatile.Read(ref _edges) == handled)
                {
                    sequencer.Flush();
                    sink.Wait(clock.NowS);
                    HeedSilence(++silent);
                }

                continue;
            }

            // Late edges come in a burst. A read for each would repeat the newest sample, but DRDY stays high then.
            (handled, silent) = (handled + edges, 0);
            fruitless++;
            if (edges > 0 && _chip.IsDataReady)
            {
                var sound = _chip.TryReadFrame(out var frame, out var off);
                var nowS = clock.NowS;
                sequencer.AddRead(edges, nowS, nowS, sound, frame, off);
                fruitless = sound ? 0 : fruitless;
                if (sound && (++sinceCheck >= ReadsBetweenChecks || _registersDoubted))
                {
                    // Just after a read is the longest that it can be from the next edge.
                    sinceCheck = 0;
                    CheckRegisters();
                }
            }
            else
            {
                sequencer.AddStaleEdges(edges);
            }

            if (fruitless > LongestBurst)
            {
                // Edges that bring no samples must not hold the stream up.
                sink.Wait(clock.NowS);
            }

            if (stop.IsCancellationRequested)
            {
                return;
            }

            if (fruitless == FruitlessReads)
            {
                throw _faults.Garbled.ToException();
            }
        }
    }

    private void HeedSilence(int waits)
    {
        // A chip that browned out has stopped converting. One that holds DRDY low has not, and is left alone.
        if (!_chip.IsDataReady)
        {
            CheckRegisters();
        }

        if (waits == SilentWaits)
        {
            throw _faults.Silent.ToException();
        }
    }

    // One read-back can be garbled itself, so it takes two in a row.
    private void CheckRegisters()
    {
        var fault = _chip.CheckRegisters();
        if (fault is not null && _registersDoubted)
        {
            throw fault.ToException();
        }

        _registersDoubted = fault is not null;
    }
}
