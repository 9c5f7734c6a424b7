namespace EdgeEcg.Devices.Acquisition;

/// <summary>Decides which fault a stream has. A name outlasts its cause a little, so as not to flap.</summary>
internal sealed class FaultWatch(LinkFaults faults, double rateHz)
{
    private const double HoldS = 5;

    // Loss is named once it could hide a QRS. Less than one sample in 200 never adds up to that.
    private const double HarmfulLossS = 0.02;
    private const double ForgivenShare = 0.005;
    private const double StallS = 0.1;

    private static readonly FrontEndFault Stalled = new(
        FaultCodes.Stalled,
        "The ECG stalled for 100 ms or more, and those samples are missing. Look for a busy or throttled processor, " +
        "for swapping, or for a poor link to the board.");

    private double _holdS;
    private double _lostS;
    private bool _isOutage;

    public FrontEndFault? Fault { get; private set; }

    /// <summary>Names a cause, which mere loss of samples will not replace.</summary>
    public void Raise(FrontEndFault fault) => (Fault, _holdS, _isOutage) = (fault, HoldS, true);

    public void NoteSound()
    {
        _lostS = Math.Max(0, _lostS - (ForgivenShare / rateHz));
        if (Fault is not null && (_holdS -= 1 / rateHz) <= 0)
        {
            (Fault, _isOutage) = (null, false);
        }
    }

    public void NoteLoss(long samples, bool garbled)
    {
        _lostS = Math.Min(_lostS + (samples / rateHz), HarmfulLossS);
        if (_lostS == HarmfulLossS && !_isOutage)
        {
            (Fault, _holdS) = (garbled ? faults.Garbled : samples >= StallS * rateHz ? Stalled : faults.Losing, HoldS);
        }
    }
}
