using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Acquisition;

/// <summary>The way to one kind of hardware. It knows how to get samples, and leaves healing to its caller.</summary>
internal interface ISampleLink : IDisposable
{
    Montage Montage { get; }

    double NominalRateHz { get; }

    IHostClock Clock { get; }

    /// <summary>Whether the inputs are electrodes whose contact the hardware does not sense.</summary>
    bool NeedsContactJudged { get; }

    LinkFaults Faults { get; }

    string? Identity { get; }

    bool? HasRealTimePriority { get; }

    /// <summary>Sets the hardware up and streams, until it is stopped or it throws. It may then be run again.</summary>
    /// <param name="clock">For every fixed wait, so that the stream goes on meanwhile.</param>
    void Run(Timeline timeline, IHostClock clock, CancellationToken stop);

    /// <summary>Leaves the hardware at rest, with no current through the patient. It does not throw.</summary>
    void Close();
}

/// <summary>A link's own words for what can go wrong with any stream.</summary>
internal sealed record LinkFaults(FrontEndFault Silent, FrontEndFault Garbled, FrontEndFault Losing);
