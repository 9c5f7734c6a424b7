using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Acquisition;

/// <summary>Takes one entry for each of a converter's periods, in order: its sample, or its loss.</summary>
internal interface ISampleSink
{
    /// <summary>The converter's rate, as well as it is known.</summary>
    double RateHz { get; }

    /// <param name="arrivedS">When the host had it, which is never before it was converted.</param>
    void Add(in Frame frame, Electrodes off, double arrivedS);

    /// <param name="garbled">Whether they came but made no sense.</param>
    void Lose(long samples, bool garbled);

    /// <summary>Says that all that came so far was handed over.</summary>
    void Wait(double nowS);
}

/// <summary>Passes samples on as they are, for a converter whose clock is the only one.</summary>
internal sealed class PlainSink(FrameBuffer buffer, double rateHz) : ISampleSink
{
    public double RateHz => rateHz;

    public void Add(in Frame frame, Electrodes off, double arrivedS) => buffer.Add(frame, off);

    public void Lose(long samples, bool garbled) => buffer.Lose(samples);

    public void Wait(double nowS)
    {
    }
}
