using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Emulation;

internal sealed record EmulationOptions
{
    /// <summary>As fast as the frames are read. The chip waits for the reader, so no sample is lost.</summary>
    public const double MaxSpeed = double.PositiveInfinity;

    /// <summary>A multiple of real time, or <see cref="MaxSpeed"/>.</summary>
    public double Speed { get; init; } = 1;

    /// <summary>Whether the chip waits for a reader that is far behind, as it always does at the top speed.</summary>
    public bool WaitsForReader { get => field || Speed == MaxSpeed; init; }

    /// <summary>The largest offset between two electrodes. An ECG monitor is expected to bear 300 mV.</summary>
    public double ElectrodeOffsetMv { get; init; } = 300;

    /// <summary>Chooses the electrodes' offsets.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>
    /// Whether the patient lives on while the chip does not convert, and waits take wall time. In a replay they do not.
    /// </summary>
    public bool FreeRunning { get; init; }

    /// <summary>By what share the chip's oscillator runs fast.</summary>
    public double OscillatorError { get; init; }

    /// <summary>The RMS of the noise that each channel adds.</summary>
    public double ConverterNoiseUv { get; init; }

    /// <summary>Damaged channels, with the share of its signal that each passes.</summary>
    public IReadOnlyDictionary<Lead, double> ChannelGains { get; init; } = new Dictionary<Lead, double>();

    public BoardWiring Wiring { get; init; } = new();

    /// <summary>What the binding is told. The fitted leads are always the patient's.</summary>
    public Ads1298Settings Binding { get; init; } = new();

    internal void Validate()
    {
        if (Speed is not > 0)
        {
            throw new ArgumentException("The speed of a replay must be above 0.");
        }

        if (!Wiring.Channels.Order().SequenceEqual(Leads.Independent))
        {
            throw new ArgumentException("The board's channels must be I, II and V1 to V6, each once.");
        }
    }
}
